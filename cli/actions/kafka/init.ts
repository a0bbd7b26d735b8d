import { variableOf } from '../../../api/kafka/fixed-options.js';
import { initJob, provisionsFor, sampleOptionsIn, type InitHost } from '../../../api/kafka/init.js';
import type { InitSettings } from '../../../api/kafka/options.js';
import { withOutput } from '../../../connectors/files/output.js';
import { CHANGES } from '../../../connectors/kafka/job/job.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { initOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { flagOf } from '../../output/failure.js';
import { Messages } from '../../output/messages.js';
import { readSets } from '../read-sets.js';

export async function init(flags: unknown): Promise<void> {
  const settings = withoutLoadVariables(parseOptions(initOptions, flags));
  const messages = new Messages(settings);
  const host: InitHost = {
    readSample: (file, options) => readSets([file], options, messages),
    warn: (warning) => messages.warn(warning),
    spell: flagOf,
  };
  if (settings.printTopics) {
    const text = JSON.stringify(await provisionsFor(settings, host), undefined, 2);
    return withOutput({}, [], (sink) => sink.write(`${text}\n`));
  }
  const { job, created, replicas } = await initJob(settings, host);
  const { plan, follows = [] } = job.definition;
  messages.note(
    `Job "${settings.job}" ${created ? 'created' : 'exists with these options'}: ${describePlan(plan)}`,
    `Changes go to ${job.names.topic(CHANGES)}, and the result to ${job.names.topic(job.output)}`,
    `Replication factor: ${replicas}`,
    ...follows.map((followed) => `It also follows the changes of job "${followed.job}"`),
  );
}

/** One set of variables may serve all the commands, and those that say how to read a file are then meant for `load`. */
function withoutLoadVariables<Settings extends InitSettings>(settings: Settings): Settings {
  if (settings.sample !== undefined) return settings;
  const forLoad = sampleOptionsIn(settings).filter(
    (name) => process.env[variableOf(flagOf(name))] !== undefined,
  );
  return { ...settings, ...Object.fromEntries(forLoad.map((name) => [name, undefined])) };
}
