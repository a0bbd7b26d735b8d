/** A program written against the release, which uses every export. It must compile and print the same for ever. */
import { pathToFileURL } from 'node:url';
import {
  EmbeddedRunner,
  InputError,
  join,
  Pipeline,
  watch,
  type Change,
  type Channel,
  type Edge,
  type Flow,
  type GraphSource,
  type JoinOptions,
  type JoinRun,
  type JoinStats,
  type Neighbor,
  type Pair,
  type ResultChange,
  type Stage,
  type Stream,
  type Watcher,
} from 'lsf-join';

const show = (label: string, value: unknown) => console.log(JSON.stringify([label, value]));
const textOf = ({ node, neighbor, score, overlap }: Pair) => `${node} ${neighbor} ${score} ${overlap}`;

async function showRefusal(label: string, attempt: () => unknown): Promise<void> {
  try {
    show(label, { accepted: await attempt() });
  } catch (error) {
    const { name, message } = error as Error;
    show(label, { name, message, isInputError: error instanceof InputError });
  }
}

// join

const edges: Edge[] = [
  ['a', 'x'],
  ['a', 7],
  [1, 'x'],
  [2n, '7'],
];
async function* slowly(): AsyncIterable<Edge> {
  yield* edges;
}

/** Names every field, so that none can leave the type. */
function figuresOf(stats: JoinStats) {
  const { filter, rounds, joinSeconds, totalSeconds } = stats;
  const strategy: 'exact' | 'lsf' = stats.strategy;
  const counts: number[] = [stats.nodes, stats.edges, stats.pairs, stats.survivors, stats.comparisons];
  return [
    [strategy, stats.expectedRecall, stats.seed, stats.threads, ...counts],
    filter && [filter.form, filter.equations, filter.bits, filter.rows, filter.iterations, filter.fold],
    rounds?.map(({ iterations, activeNodes, survivors, pairs }) => [
      iterations,
      activeNodes,
      survivors,
      pairs,
    ]),
    [joinSeconds > 0, totalSeconds > 0],
  ];
}

const reading: JoinOptions = {
  format: 'edges',
  separator: '!',
  encoding: 'cp1251',
  header: true,
  nodeColumn: 3,
  dimensionColumn: '1',
  quotes: false,
  skipBadRows: true,
  undirected: true,
};
const byHand: JoinOptions = { form: 'dense', alpha: 0.5, repetitions: 16, rows: 3, iterations: 4, fold: 40 };
const joins: [GraphSource, JoinOptions?][] = [
  [edges],
  [new Set(edges), { threshold: '0.70710678118654752441' }],
  [slowly(), { topK: 1 }],
  ['graph.tsv', { topK: 2, threshold: 0.2, measure: 'jaccard', strategy: 'exact', threads: 1 }],
  [pathToFileURL('graph.tsv'), { threshold: 0.5, strategy: 'lsf', recall: 0.8, seed: 3 }],
  [['graph.tsv', 'matrix.mtx'], { threshold: 0.4, ...byHand }],
  ['awkward.txt', reading],
];
for (const [source, options] of joins) {
  const run: JoinRun = join(source, options);
  const before = run.stats;
  const pairs: Pair[] = await run.toArray();
  show('join', [before, pairs.map(textOf), run.stats && figuresOf(run.stats)]);
}

const iterated = join(edges);
for await (const pair of iterated) show('for await', pair);
show('count', (await join('graph.tsv').count()).toFixed());
await showRefusal('read twice', () => iterated.count());
await showRefusal('bad option', () => join(edges, { topK: 0 }));
await showRefusal('absent file', () => join('absent.csv').toArray());
await showRefusal('own error', () => Promise.reject(new InputError('mine')));
// @ts-expect-error A type that had decayed to `any` would take this.
await showRefusal('unknown option', () => join(edges, { topk: 1 }));

// watch

const changes: Change[] = [
  { op: 'add', node: 'n0', dimension: 'd1' },
  { op: 'remove', node: 'n2', dimension: 'd0' },
  { op: 'set', node: 'new', dimensions: ['d0', 'd1', 'd2'] },
  { op: 'delete', node: 'n5' },
];

/** The order within a batch is the engine's choice. */
const sorted = (results: ResultChange[]) =>
  results
    .map((result) =>
      result.op === 'upsert' ? textOf(result) : `${result.op} ${result.node} ${result.neighbor}`,
    )
    .sort();

for (const options of [{ topK: 2 }, { threshold: 0.4 }, { threshold: 0.4, ...byHand }]) {
  const watcher: Watcher = await watch('graph.tsv', options);
  show('apply one', sorted(watcher.apply({ op: 'delete', node: 'n1' })));
  show('apply many', sorted(watcher.apply(new Set(changes))));
  await showRefusal('bad change', () =>
    watcher.apply([
      { op: 'delete', node: 'n3' },
      { op: 'delete', node: '' },
    ]),
  );
  const neighbors: Neighbor[] = watcher.neighbors('new');
  show('neighbors', [neighbors, watcher.neighbors('nobody')]);
  show('pairs', Array.from(watcher.pairs(), textOf).sort());
}
show('empty', (await watch()).pairs().next().done);

// Pipeline

interface Tally {
  readonly word: string;
  readonly times: number;
}
type Words = Flow<string, readonly string[]>;
type Tallies = Flow<Tally, readonly Tally[]>;

const lines: Channel<string> = { name: 'lines', partitionOf: () => 0 };
const again: Channel<string> = { name: 'again', partitionOf: (_, partitions) => partitions - 1 };
const words: Channel<string> = { name: 'words', partitionOf: (word, partitions) => word.length % partitions };
const tallies: Channel<Tally> = {
  name: 'tallies',
  partitionOf: ({ times }, partitions) => times % partitions,
};

const split: Stage<Words, Words> = {
  name: 'split',
  open: (context) => ({
    *process(batch) {
      context.count('lines', batch.length);
      for (const line of batch) yield line.split(' ');
    },
  }),
  scan: (context) => ({
    *process(batch) {
      context.count('lines', batch.length);
      yield batch.flatMap((line) => line.split(' '));
      yield undefined;
    },
    finish() {
      context.progress('splitting', 1);
      return [];
    },
  }),
};

const tally: Stage<Words, Tallies, number> = {
  name: 'tally',
  open(context) {
    const seen = new Map<string, number>();
    return {
      process: (batch) => [
        batch.map((word) => {
          const times = (seen.get(word) ?? 0) + 1;
          seen.set(word, times);
          context.save(word, times);
          context.save('scratch', undefined);
          context.count(`words in ${context.partition} of ${context.partitions}`, 1);
          return { word, times };
        }),
      ],
      *restore(saved) {
        for (const [word, times] of saved) yield void seen.set(word, times);
      },
      size: () => seen.size,
    };
  },
};

/** Sends a word's second sighting round the loop, as two more words. */
const echo: Stage<Flow<Tally>, Flow<Tally | string>> = {
  name: 'echo',
  open: () => ({
    process: (batch) => [
      batch,
      batch.filter(({ times }) => times === 2).map(({ word }) => `${word} ${word}s`),
    ],
  }),
};

for (const partitions of [undefined, 3]) {
  // This runner keeps no state, so the program restores and sizes the tasks itself.
  const tasks: ReturnType<typeof tally.open>[] = [];
  const restored: typeof tally = {
    ...tally,
    open(context) {
      const task = tally.open(context);
      Array.from(task.restore?.([['old', 40]]) ?? []);
      tasks.push(task);
      return task;
    },
  };
  const pipeline = new Pipeline();
  const source: Stream<Words> = pipeline.read<string, readonly string[]>(lines).merge(again);
  const tallied: Stream<Tallies> = source.apply(split).shuffle(words).apply(restored);
  tallied
    .apply(echo)
    .write(again, (record): record is string => typeof record === 'string')
    .write(tallies, (record): record is Tally => typeof record !== 'string');

  const totals = new Map<string, number>();
  const counters = {
    count: (name: string, amount: number) => totals.set(name, (totals.get(name) ?? 0) + amount),
  };
  const runner = partitions
    ? new EmbeddedRunner(pipeline, { partitions, counters })
    : new EmbeddedRunner(pipeline);
  for (const batch of [['to be or not', 'to be'], ['an old or new']]) {
    for (const parcels of runner.send(lines, batch)) {
      for (const { channel, partition, records } of parcels) show('parcel', [channel, partition, records]);
    }
  }
  show('sizes and counters', [tasks.map((task) => task.size?.()), [...totals].sort()]);
  await showRefusal('unread channel', () => [...runner.send(tallies, [])]);
  await showRefusal('two stages on a stream', () => source.apply(split));
}

// @ts-expect-error Wrong wiring does not compile.
new Pipeline().read(tallies).apply(split);
