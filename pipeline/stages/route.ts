import { EdgeBlock, EditReader, Op, type EditBlock } from '../../schemas/codecs/edit-block.js';
import type { CheckedChange } from '../../schemas/records.js';
import { partitionOfNode } from '../channels.js';
import type { JoinConfig } from '../config.js';
import { recordsOf, type Batch } from '../dataflow/batch.js';
import type { ColumnarStage } from '../dataflow/stage.js';
import { hashBytes } from '../similarity/ids/hash.js';
import { BlockWriters } from './block-writers.js';
import type { Changes, Edits } from './flows.js';

/**
 * Before the five stages: partitions changes by node. What concerns every node goes to every partition: the
 * deletion of a dimension, and under a window the clock.
 */
export function route(name: string, { window }: JoinConfig): ColumnarStage<Changes, Edits> {
  return {
    columnar: true,
    name,
    open({ partitions }) {
      const writers = new BlockWriters(partitions);
      const all = Array.from({ length: partitions }, (_, partition) => partition);
      const seen = (time: number) => {
        writers.clock = Math.max(writers.clock, time);
        return time;
      };
      const routeChange = (change: CheckedChange) => {
        const time = window === undefined ? undefined : seen(change.time ?? -Infinity);
        if (change.op === 'delete-dimension')
          for (const partition of all) writers.to(partition).change(change, time);
        else writers.to(partitions === 1 ? 0 : partitionOfNode(change, partitions)).change(change, time);
      };
      /** A block's own clock is the time of those of its edges that have none. */
      const routeEntry = (reader: EditReader, partition: number, { clock }: EditBlock) => {
        const writer = writers.to(partition);
        writer.copy(reader);
        const otherwise = reader.op === Op.add || reader.op === Op.set ? clock : -Infinity;
        for (let index = 0; window !== undefined && index < reader.length; index++)
          writer.time(seen(reader.timeOf(index) > -Infinity ? reader.timeOf(index) : otherwise));
      };
      const routeBlock = (block: EditBlock) => {
        for (const reader = new EditReader(block); reader.next();) {
          if (reader.op === Op.deleteDimension)
            for (const partition of all) routeEntry(reader, partition, block);
          else
            routeEntry(
              reader,
              hashBytes(reader.bytes, reader.nodeStart, reader.nodeEnd, 0) % partitions,
              block,
            );
        }
      };
      return {
        process(batch) {
          const edge = partitions === 1 && window === undefined ? onlyEdgeOf(batch) : undefined;
          if (edge) return [[edge]];
          const { clock } = writers;
          for (const record of batch) {
            if (record.op === 'edits') routeBlock(record);
            else routeChange(record);
          }
          return [writers.take(writers.clock > clock)];
        },
      };
    },
  };
}

function onlyEdgeOf(batch: Batch<Changes>): EdgeBlock | undefined {
  const change = batch.length === 1 ? recordsOf(batch)[0] : undefined;
  if ((change?.op !== 'add' && change?.op !== 'remove') || change.tokens || change.weights) return undefined;
  return new EdgeBlock(Op[change.op], change.node, change.dimension);
}
