/** From a plan to a Kustomize patch with each Deployment's memory. */
import * as z from 'zod/mini';

const MEBIBYTE = 2 ** 20;
const STEP = 64;
/** So that what was planned stays below the 80% of a limit at which a process warns. */
const HEADROOM = 1.3;
const HEAP_SHARE = 0.75;
/** The filter keeps nothing, and holds only a batch. */
const FILTER_BYTES = 400e6;
/** A server's table is copied as it grows, so for a moment it is there twice. */
const SERVER_BYTES = { least: 200e6, row: 2 * 40 };

const needs = z.object({
  asked: z.object({ partitions: z.int(), workerBytes: z.int(), singleWorkerBytes: z.int() }),
});
const planned = z.object({
  nodes: z.number(),
  rows: z.number(),
  kafka: z.record(z.string(), z.optional(needs)),
});

export function sizesOf(plan: unknown, strategy = 'exact'): string {
  const { data } = z.safeParse(planned, plan);
  const asked = data?.kafka[strategy]?.asked;
  if (!data || !asked)
    throw new Error(`that is not what plan --partitions N --json prints, or it has no ${strategy} job`);
  const { partitions, workerBytes, singleWorkerBytes } = asked;
  const server = SERVER_BYTES.least + SERVER_BYTES.row * data.rows;
  // A replica asks for one partition's memory. It may grow to all of them, since it may be the only one.
  const patches = [
    ...['ingest', 'join', 'emit'].map((stage) => patchOf(stage, workerBytes, singleWorkerBytes)),
    patchOf('filter', FILTER_BYTES, FILTER_BYTES),
    patchOf('serve', server, server),
  ];
  const job = `${data.nodes} nodes, ${Math.round(data.rows)} rows, ${partitions} partitions, ${strategy}`;
  return `# Written by npm run size:manifests, for ${job}.\n${patches.join('---\n')}`;
}

function patchOf(stage: string, usualBytes: number, mostBytes: number): string {
  const mebibytes = (bytes: number) => STEP * Math.ceil(bytes / MEBIBYTE / STEP);
  const limit = mebibytes(HEADROOM * mostBytes);
  return `apiVersion: apps/v1
kind: Deployment
metadata: { name: lsf-join-${stage} }
spec:
  template:
    spec:
      containers:
        - name: lsf-join
          env: [{ name: NODE_OPTIONS, value: --max-old-space-size=${HEAP_SHARE * limit} }]
          resources: { requests: { memory: ${mebibytes(usualBytes)}Mi }, limits: { memory: ${limit}Mi } }
`;
}
