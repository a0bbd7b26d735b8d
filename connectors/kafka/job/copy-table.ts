import { partitionOfNode } from '../../../pipeline/channels.js';
import type { OutputBatch } from '../../../pipeline/dataflow/step-task.js';
import { BlockWriters } from '../../../pipeline/stages/block-writers.js';
import { rowEvents, tableEdits } from '../../../pipeline/stages/table/channels.js';
import { edgesOfRow, TableTask } from '../../../pipeline/stages/table/table.js';
import type { RowEvent } from '../../../schemas/row-events.js';
import type { Checkpoint } from '../runner/task/checkpoint.js';
import { placesIn, untilShown } from './hand-over.js';
import { SOURCE, type Job } from './job.js';
import { TaskReader } from './task-reader.js';

/**
 * Gives a new job an old one's table, since the source topic may have lost its start. The new job gets each row, the
 * count of rows behind each edge, and the events that lie between those rows and its place in the source.
 */

export type Send = (output: OutputBatch) => void;

/** Returns that place. */
export async function copyTable(
  old: Job,
  { layout: { partitions } }: Job,
  send: Send,
): Promise<Checkpoint[]> {
  let places: Checkpoint[] = [];
  const all = old.partitionsOf(rowEvents.name).map(({ partition }) => partition);
  const tasks = await TaskReader.read(old, 'table', all, async () => {
    // A record that was half done is done again, as if Connect had sent it twice.
    places = (await placesIn(old, SOURCE)).map((place) => ({ ...place, entry: 0 }));
    await untilShown(old, rowEvents.name);
  });

  const counts = new BlockWriters(partitions);
  const sendEvent = (event: RowEvent) =>
    send({ channel: rowEvents.name, partition: rowEvents.partitionOf(event, partitions), records: [event] });
  const sendCounts = () => {
    for (const block of counts.take())
      send({
        channel: tableEdits.name,
        partition: block.partition,
        records: [{ ...block, counted: 'copied' }],
      });
  };
  for (const { reader, waiting } of tasks) {
    const [table] = reader.stages.tasks.filter((task) => task instanceof TableTask);
    const events = waiting as RowEvent[];
    // The old job may itself have been given rows that it has yet to take in.
    for (const copies of [table.copies(), events.filter(({ op }) => op === 'copy')])
      for (const copy of copies) {
        sendEvent(copy);
        for (const edge of copy.after ? edgesOfRow(copy.after, 'add') : [])
          counts.to(partitionOfNode(edge, partitions)).change(edge);
      }
    sendCounts();
    for (const event of events)
      if (event.op !== 'copy' && event.offset < (places.at(event.partition)?.record ?? 0)) sendEvent(event);
  }
  return places;
}
