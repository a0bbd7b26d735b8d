/**
 * Every option, with a value that must change what each of its users gives, unless the row has that user's reason to
 * refuse it. The users are commands, such as `watch`, and calls, such as `watch(edges)`: see users.ts.
 * A row names them by patterns, and the last that matches decides.
 *
 *   given     other options, without which it would have nothing to do
 *   text      the graph's file, where the usual one would not show it
 *   shows     where it shows, if not in the output: in the `notes` on stderr, or in the `stats`
 *   holds     the users for which it is true already, so that nothing may change
 *   refused   the reason
 *   testedIn  for what takes a server or a long run: the test that has it
 */
import { fixture } from '../connectors/files/support.js';

const LIVE = 'watch|init';
const NO_FILE = 'edges|changes';
const [WINDOW, FILTER] = [
  { window: '10d', timeColumn: 'time' },
  { threshold: 0.3, alpha: 0.25, repetitions: 4, iterations: 3 },
];
const SOURCE = { sourceTopic: 'shop', nodeField: 'user', dimensionField: 'item' };

const NOT_KEPT = { init: /how to read a file/ };
const ofFiles = (value, text, more) => ({
  value,
  text,
  refused: { [NO_FILE]: /is for (files|a graph)/, ...NOT_KEPT },
  ...more,
});
const notLsf = (reason) => ({ 'match|evaluate': reason });
const inSecurity = { testedIn: 'kafka/security.test' };

export const OPTIONS = {
  threshold: { value: 0.45 },
  topK: { value: 2, refused: { match: /cannot be used with rounds/ } },
  measure: { value: 'jaccard' },
  shrink: { value: 10 },
  asymmetry: { value: 0.2, refused: notLsf(/this measure is directed/) },
  minOverlap: { value: 3 },
  minDegree: { value: 5 },
  maxDegree: { value: 5 },
  weighted: {
    value: true,
    refused: { '^(join|plan)(\\(\\))?$': /must name the weights/, ...notLsf(/cannot see weights/) },
    holds: '^watch(\\(\\))?$',
  },
  weightColumn: {
    value: 'stars',
    refused: { ...notLsf(/cannot see weights/), load: /needs a weighted job/, '--changes': /is for a graph/ },
  },
  weighting: { value: 'idf', refused: { ...notLsf(/cannot see weights/), [LIVE]: /only in join/ } },
  twoSided: { value: true, refused: { 'join|match|plan|evaluate': /is for changes/ } },
  against: { value: 'other', refused: { init: /is for files/ } },
  only: { value: 'chosen', refused: { ...notLsf(/filters all nodes/), [LIVE]: /only in join/ } },
  groups: { value: true, refused: { [`${LIVE}|plan|evaluate|match`]: /only in join/ } },
  tokens: { value: 'char:2', refused: { load: /is fixed by init/, '--changes': /is for a graph/ } },
  window: { value: '3d', given: WINDOW },
  // A change's time is in "time", and it is a bad change without one.
  timeColumn: {
    value: 'later',
    given: WINDOW,
    holds: '< changes|\\(changes',
    refused: { load: /needs a window/, '--changes': /is for a graph/ },
  },
  scoreTolerance: { value: 0.5, holds: '^watch(\\((edges)?\\))?$' },

  strategy: { value: 'lsf', given: { threshold: 0.3, recall: 0.5 }, holds: 'match|evaluate' },
  recall: { value: 0.4, given: { threshold: 0.3, strategy: 'lsf' } },
  seed: { value: 7, given: FILTER },
  form: { value: 'naive', given: FILTER },
  alpha: { value: 0.5, given: FILTER },
  repetitions: { value: 16, given: FILTER },
  rows: { value: 2, given: FILTER },
  iterations: { value: 9, given: FILTER },
  fold: { value: 3, given: FILTER },
  split: { value: 4, given: FILTER, shows: { evaluate: 'notes' } },
  rounds: { value: 1, given: FILTER },
  threads: { testedIn: 'cli/join.test' },

  format: ofFiles('adjacency', 'a x y\nb x z\nc y z\n'),
  nodeColumn: ofFiles('item'),
  dimensionColumn: ofFiles('stars'),
  listSeparator: ofFiles('-'),
  undirected: { value: true, refused: { ...NOT_KEPT, '--changes': /is for a graph/ } },
  header: ofFiles(true, 'a,x\nb,x\nc,x\n'),
  separator: ofFiles(';', 'a|1;x\nb|2;x\nc|1;y\n'),
  quotes: ofFiles(false, 'a,x\nb,x\nc,"x"\n'),
  comments: ofFiles(true, 'a,x\nb,x\n#c,x\n'),
  encoding: ofFiles('latin1', 'é,x\nb,x\nc,x\n', { shows: { 'plan|evaluate': 'notes' } }),
  skipBadRows: ofFiles(true, 'a,x\nb,x\n,x\n', {
    refused: { edges: /is for files/, 'watch\\(changes': /is for files/, ...NOT_KEPT },
    holds: '< changes',
  }),
  sheet: ofFiles('Sales', undefined, { path: fixture('two-sheets.xlsx') }),

  output: { value: 'out' },
  outputFormat: { value: 'tsv' },
  rawIds: { value: true, text: '=a,x\nb,x\n' },
  count: { value: true },
  json: { value: true },
  stats: { value: 'stats', shows: { '.': 'stats' } },
  quiet: { value: true, shows: { '.': 'notes' } },

  partitions: { value: 2, shows: { evaluate: 'notes' } },
  nodes: { value: 5000 },
  sampleNodes: { value: 5 },
  result: { value: 'other' },
  report: { value: 'out' },
  degree: { value: 6 },
  gamma: { value: 2 },
  similarity: { value: 0.9 },

  inputPartitions: { value: 2 },
  sourceTopic: { value: 'other', given: SOURCE },
  sourceFormat: { value: 'table', given: SOURCE },
  nodeField: { value: 'shop', given: SOURCE },
  dimensionField: { value: 'shop', given: SOURCE },
  sourceSide: { value: 'against', given: { ...SOURCE, twoSided: true } },
  sourceSchema: { value: 'schemas/avro/pair.v1.avsc', given: SOURCE },
  schemaRegistryUsername: { value: 'ann', refused: { init: /needs (--schema-r|schemaR)egistry/ } },
  schemaRegistryPasswordFile: { value: 'other', refused: { init: /needs (--schema-r|schemaR)egistry/ } },
  side: {
    value: 'against',
    refused: { load: /needs a two-sided job/, '--changes': /is for a graph/, export: /needs --graph/ },
  },

  sample: { testedIn: 'kafka/planned.test' },
  fromJob: { testedIn: 'kafka/from-job.test' },
  graph: { testedIn: 'kafka/from-job.test' },
  keepChanges: { testedIn: 'kafka/from-job.test' },
  yes: { testedIn: 'kafka/commands.test' },
  changes: { testedIn: 'kafka/commands.test' },
  timeout: { testedIn: 'kafka/commands.test' },
  job: { testedIn: 'kafka/commands.test' },
  brokers: { testedIn: 'kafka/commands.test' },
  stage: { testedIn: 'kafka/commands.test' },
  sessionTimeout: { testedIn: 'set-ups/topics.test' },
  logLevel: { testedIn: 'kafka/library.test' },
  probeHost: { testedIn: 'release/support/kafka-runs' },
  probePort: { testedIn: 'set-ups/topics.test' },
  replicationFactor: { testedIn: 'set-ups/strict-cluster.test' },
  compression: { testedIn: 'set-ups/topics.test' },
  schemaRegistry: { testedIn: 'kafka/sources.test' },
  topicConfig: { testedIn: 'set-ups/topics.test' },
  printTopics: { testedIn: 'set-ups/strict-cluster.test' },
  prefix: { testedIn: 'set-ups/topics.test' },
  clientId: { testedIn: 'set-ups/strict-cluster.test' },
  port: { testedIn: 'cli/serve.test' },
  host: { testedIn: 'cli/serve.test' },
  tokenFile: { testedIn: 'cli/serve.test' },
  tls: inSecurity,
  tlsCa: inSecurity,
  tlsCert: inSecurity,
  tlsKey: inSecurity,
  tlsKeyPasswordFile: { value: 'other', refused: { '.': /needs --tls-key/ } },
  saslMechanism: inSecurity,
  saslUsername: inSecurity,
  saslPasswordFile: inSecurity,
  saslTokenUrl: { testedIn: 'set-ups/strict-cluster.test' },
  saslScope: { testedIn: 'set-ups/strict-cluster.test' },
  awsRegion: { testedIn: 'set-ups/strict-cluster.test' },
};
