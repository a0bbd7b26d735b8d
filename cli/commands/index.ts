import type { Command } from 'commander';
import { addEvaluateCommand } from './evaluate.js';
import { addGenerateCommand } from './generate.js';
import { addJoinCommand } from './join.js';
import { addKafkaCommands } from './kafka.js';
import { addMatchCommand } from './match.js';
import { addPlanCommand } from './plan.js';
import { addWatchCommand } from './watch.js';

/** A command's file declares its flags and imports its work only when it runs, to keep start-up short. */
export function addCommands(program: Command): void {
  addJoinCommand(program);
  addWatchCommand(program);
  addMatchCommand(program);
  addPlanCommand(program);
  addEvaluateCommand(program);
  addGenerateCommand(program);
  addKafkaCommands(program);
}
