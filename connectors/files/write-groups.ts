import type { GroupMember, Groups } from '../../pipeline/similarity/groups.js';
import { withOutput } from './output.js';
import { recordWriter, type ResultOptions } from './record-writer.js';

/** As `withOutput`. `join` fills the groups, which are written once it has ended. */
export function withGroupsOutput<Result>(
  options: ResultOptions,
  inputs: readonly string[],
  groups: Groups,
  join: () => Promise<Result>,
): Promise<Result> {
  return withOutput({ ...options, allowsParquet: true }, inputs, async (sink) => {
    const writer = await recordWriter<GroupMember>(sink, { node: 'text', group: 'text' }, options);
    const result = await join();
    await writer.write(groups.members());
    await writer.end();
    return result;
  });
}
