/** What takes options: each command and each call of the library, run in this process. */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { Readable } from 'node:stream';
import { expect, it, vi } from 'vitest';
import { createProgram } from '../../cli/commands/program.js';
import { flagOf } from '../../cli/output/failure.js';
import { InputError } from '../../index.js';
import { scratchFolder } from '../support/command.js';
import { seeded } from '../support/random.js';
import { OPTIONS } from './table.js';

const { file } = scratchFolder();

const COLUMNS = ['user', 'item', 'stars', 'time', 'later'];

/** No edge comes twice, since a file adds up the weights that changes would replace. */
function randomEdges(seed) {
  const random = seeded(seed);
  const day = () => `2020-01-${10 + random.below(20)}`;
  const edge = () => [
    `n${random.below(24)}`,
    random.pick(['a-b', 'a-c', 'b-c', ...Array.from({ length: 12 }, (_, at) => `n${at}`)]),
  ];
  const distinct = new Map(Array.from({ length: 130 }, edge).map((each) => [String(each), each]));
  return [...distinct.values()].map((each) => [...each, 1 + random.below(5), day(), day()]);
}

const csvOf = (edges) => [COLUMNS, ...edges].map((row) => `${row.join()}\n`).join('');
export const EDGES = randomEdges(1);
export const CHANGES = EDGES.map(([node, dimension, weight, time]) => ({
  op: 'add',
  node,
  dimension,
  weight,
  time,
}));

/** Values in the table that stand for files. */
const FILES = {
  graph: file('graph.csv', csvOf(EDGES)),
  other: file('other.csv', csvOf(randomEdges(2))),
  chosen: file('chosen.txt', 'n1\nn2\n'),
  out: file('out.txt'),
  stats: file('stats.json'),
};
const TAKES_FILE = [
  'against',
  'only',
  'output',
  'stats',
  'result',
  'report',
  'schemaRegistryPasswordFile',
  'tlsKeyPasswordFile',
];

/** Edges in memory have positions, and no names. */
export const byPosition = (options) =>
  Object.fromEntries(
    Object.entries(options).map(([name, value]) => [
      name,
      name.endsWith('Column') ? COLUMNS.indexOf(value) + 1 : value,
    ]),
  );

/** By command, such as `kafka init`. Hidden flags are among them. */
export function flagsByCommand(parent = createProgram(), path = []) {
  return Object.fromEntries(
    parent.commands.flatMap((command) => {
      const names = [...path, command.name()];
      return [
        [names.join(' '), command.options.map((option) => option.attributeName())],
        ...Object.entries(flagsByCommand(command, names)),
      ];
    }),
  );
}

/** Resolves to what it printed or wrote, and rejects with what would be its last line. */
export async function command(words, options, input = []) {
  const printed = { stdout: '', stderr: '' };
  const spies = ['stdout', 'stderr'].map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((chunk, done) => {
      printed[name] += Buffer.from(chunk).toString();
      done?.();
      return true;
    }),
  );
  spies.push(
    vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from(input.map((line) => Buffer.from(line)))),
  );
  const flags = Object.entries(options).flatMap(([name, value]) =>
    typeof value === 'boolean' ? flagOf(value ? name : `no-${name}`) : [flagOf(name), String(value)],
  );
  try {
    await createProgram().parseAsync([...words, ...flags], { from: 'user' });
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  const taken = (path) => {
    const text = existsSync(path) ? readFileSync(path, 'utf8') : undefined;
    rmSync(path, { force: true });
    return text;
  };
  return {
    output: printed.stdout,
    notes: printed.stderr,
    written: taken(FILES.out),
    stats: taken(FILES.stats),
  };
}

const matches = (pattern, user) => pattern !== undefined && new RegExp(pattern).test(user);

/**
 * A user is `{name, takes, run(path, options)}`, and `run` gives `{output, notes, stats}`, with `rows` if it has a result.
 * `rowsOf` gives the rows that all such users must agree on.
 */
export function testEachOption({ name: user, takes, run }, rowsOf) {
  const known = new Map();
  const outcomeOf = (path, given) => {
    const options = Object.fromEntries(
      Object.entries(given).map(([name, value]) => [name, TAKES_FILE.includes(name) ? FILES[value] : value]),
    );
    const key = JSON.stringify([path, options]);
    const refusal = (error) =>
      error instanceof InputError ? { refusal: error.message } : Promise.reject(error);
    if (!known.has(key))
      known.set(
        key,
        run(path, options).then((outcome) => ({ ...outcome, options }), refusal),
      );
    return known.get(key);
  };

  const rows = Object.entries(OPTIONS).filter(([name, { testedIn }]) => takes.includes(name) && !testedIn);
  it.each(rows)(
    `${user} obeys or refuses %s`,
    async (name, { value, text, given = {}, shows, refused, ...row }) => {
      const path = row.path ?? (text === undefined ? FILES.graph : file(`${name}.txt`, text));
      const others = Object.fromEntries(
        Object.entries(given).filter(
          ([other]) => takes.includes(other) && (other === name || !entryFor(OPTIONS[other].refused, user)),
        ),
      );
      const outcome = await outcomeOf(path, { ...others, [name]: value });
      const reason = entryFor(refused, user);
      if (reason) return expect(outcome.refusal).toMatch(reason);
      expect(outcome.refusal).toBeUndefined();
      const without = await outcomeOf(path, others);
      const shown = (of) => [of.refusal, of[entryFor(shows, user) ?? 'output'], of.written];
      if (matches(row.holds, user)) expect(shown(outcome)).toEqual(shown(without));
      else expect(shown(outcome)).not.toEqual(shown(without));
      const expected = outcome.rows && !matches(row.holds, user) && (await rowsOf?.(path, outcome.options));
      if (expected) expect(outcome.rows).toEqual(expected);
    },
  );
}

const entryFor = (byPattern = {}, user) =>
  Object.entries(byPattern).findLast(([pattern]) => matches(pattern, user))?.[1];
