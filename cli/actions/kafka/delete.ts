import { createInterface } from 'node:readline';
import { existingTopics } from '../../../connectors/kafka/client/admin.js';
import { holdingsOf } from '../../../connectors/kafka/job/job.js';
import { retireJob } from '../../../connectors/kafka/job/retire.js';
import { withConnection } from '../../../connectors/kafka/runner/deployment/connect.js';
import { deleteJob } from '../../../connectors/kafka/runner/deployment/delete.js';
import { counted } from '../../../connectors/wording.js';
import { InputError } from '../../../schemas/errors.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { deleteOptions } from '../../options/kafka.js';
import { Messages } from '../../output/messages.js';

export async function remove(flags: unknown): Promise<void> {
  const settings = parseOptions(deleteOptions, flags);
  const messages = new Messages(settings);
  const job = `job "${settings.job}" at ${settings.brokers.join()}`;
  await withConnection(settings, async (connection, names) => {
    const holdings = await holdingsOf(connection, names);
    const { length } = await existingTopics(connection, holdings.topics);
    if (length === 0) throw new InputError(`there is no ${job}`);
    const topics = counted(length, 'topic');
    const { keepChanges } = settings;
    const what = keepChanges
      ? `the state and the result of ${job}`
      : `${job}, with its ${topics} and all that they hold`;
    if (!settings.yes && !(await agrees(`Delete ${what}? [y/N] `)))
      throw new InputError('nothing was deleted');
    for (const group of await (keepChanges
      ? retireJob(connection, names)
      : deleteJob(connection, names, holdings)))
      messages.warn(`the group ${group} still has members; Kafka drops it after they have left`);
    messages.note(keepChanges ? `Retired ${job}: it still takes changes` : `Deleted ${job} (${topics})`);
  });
}

async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY)
    throw new InputError('there is no terminal to ask on: pass --yes to delete the job');
  process.stderr.write(question);
  const answers = createInterface({ input: process.stdin });
  const { value } = (await answers[Symbol.asyncIterator]().next()) as { value?: string };
  answers.close();
  return /^y(es)?$/i.test(value?.trim() ?? '');
}
