import { withOutput } from '../../../connectors/files/output.js';
import { withJob } from '../../../connectors/kafka/job/job.js';
import { driveRounds, type RoundReport } from '../../../connectors/kafka/job/rounds.js';
import { counted } from '../../../connectors/wording.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { matchOptions } from '../../options/kafka.js';
import { Messages } from '../../output/messages.js';
import { withTimeout } from './timeout.js';

export async function match(flags: unknown): Promise<void> {
  const settings = parseOptions(matchOptions, flags);
  const messages = new Messages(settings);
  const spell = settings.json ? JSON.stringify : describeRound;
  await withJob(settings, (job) =>
    withTimeout(job, settings.timeout, messages, (onLag) =>
      withOutput({}, [], async (sink) => {
        for await (const report of driveRounds(job, onLag)) await sink.write(`${spell(report)}\n`);
      }),
    ),
  );
  messages.note('All rounds are done: lsf-join kafka export prints the pairs');
}

function describeRound({ round, iterations, active, survivors, pairs }: RoundReport): string {
  const figures = [counted(active, 'active node'), counted(survivors, 'survivor'), counted(pairs, 'pair')];
  return `Round ${round} (${counted(iterations, 'iteration')}): ${figures.join(', ')}`;
}
