import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { graphLoadOptions, planningOptions, topicOptions } from '../../api/kafka/options.js';
import { joinOptions, matchOptions, watchOptions } from '../../api/options.js';
import { flagOf } from '../../cli/output/failure.js';
import { join, match, watch } from '../../index.js';
import { canonical } from '../support/brute-force.js';
import { resultOf } from '../support/streams.js';
import { OPTIONS } from './table.js';
import { byPosition, CHANGES, command, EDGES, flagsByCommand, testEachOption } from './users.js';

const FLAGS = flagsByCommand();
const [OF_JOIN, OF_MATCH, OF_WATCH] = [joinOptions, matchOptions, watchOptions].map(({ shape }) =>
  Object.keys(shape),
);

describe('the table of options', () => {
  it('has a row for each flag and each option of the library, and no other', () => {
    const ofKafkaJob = Object.keys({ ...planningOptions, ...topicOptions, ...graphLoadOptions });
    const all = new Set([...Object.values(FLAGS), OF_JOIN, OF_MATCH, OF_WATCH, ofKafkaJob].flat());
    expect(Object.keys(OPTIONS).sort()).toEqual([...all].sort());
  });

  it('leaves an option only to a test that has it', () => {
    const absent = Object.entries(OPTIONS).filter(([name, { testedIn }]) => {
      const variable = flagOf(name).slice(2).replaceAll('-', '_').toUpperCase();
      return (
        testedIn &&
        !new RegExp(`${flagOf(name)}(?![\\w-])|JOIN_${variable}\\b|\\b${name}:`).test(
          readFileSync(`test/${testedIn}.ts`, 'utf8'),
        )
      );
    });
    expect(absent).toEqual([]);
  });
});

const lines = (text) => text.split('\n').filter(Boolean);

/** Rows in any order are the same output. */
const ofRows = (rows, more) => ({ ...more, rows: canonical(rows), output: canonical(rows) });

async function ofJoin(run) {
  const rows = await run.toArray();
  return rows.at(0)?.group === undefined ? ofRows(rows) : { output: rows };
}

const joinCommand = (name) => async (path, options) => {
  const outcome = await command([name, path], options);
  const [header, ...rows] = lines(outcome.output).map((line) => line.split(','));
  const isPlain = String(header) === 'node,neighbor,score,overlap';
  return isPlain
    ? ofRows(
        rows.map(([node, neighbor, score, overlap]) => ({
          node,
          neighbor,
          score: +score,
          overlap: +overlap,
        })),
        outcome,
      )
    : outcome;
};

async function watchCommand(files, options, changes = []) {
  const outcome = await command(
    ['watch', ...files],
    options,
    changes.map((change) => `${JSON.stringify(change)}\n`),
  );
  return outcome.written
    ? outcome
    : ofRows(resultOf(lines(outcome.output).map((line) => JSON.parse(line))), outcome);
}

/** Without the question and the seed, which it would repeat even if it ignored them. */
const study = (name) => async (path, options) => {
  const outcome = await command([name, path], options);
  return {
    ...outcome,
    output: outcome.output.replace(
      / edges, .*|--(seed|form|alpha|repetitions|rows|iterations|fold|split) \S+/g,
      '',
    ),
  };
};

async function ofWatcher(source, options, changes = []) {
  const watcher = await watch(source, options);
  const published = [...watcher.pairs()].map((row) => ({ op: 'upsert', ...row }));
  for (const change of changes) published.push(...watcher.apply(change));
  return ofRows(resultOf(published));
}

const USERS = [
  ['join', FLAGS.join, joinCommand('join')],
  ['match', FLAGS.match, joinCommand('match')],
  ['plan', FLAGS.plan, study('plan')],
  ['evaluate', FLAGS.evaluate, study('evaluate')],
  ['watch', FLAGS.watch, (path, options) => watchCommand([path], options)],
  ['watch < changes', FLAGS.watch, (_, options) => watchCommand([], options, CHANGES)],
  ['generate', FLAGS.generate, (_, options) => command(['generate', 'matching'], { nodes: 10, ...options })],
  ['join()', [...OF_JOIN, 'groups'], async (path, options) => ofJoin(join(path, options))],
  ['join(edges)', [...OF_JOIN, 'groups'], async (_, options) => ofJoin(join(EDGES, byPosition(options)))],
  ['match()', OF_MATCH, async (path, options) => ofJoin(match(path, options))],
  ['watch()', OF_WATCH, (path, options) => ofWatcher(path, options)],
  ['watch(edges)', OF_WATCH, (_, options) => ofWatcher(EDGES, byPosition(options))],
  ['watch(changes)', OF_WATCH, (_, options) => ofWatcher([], byPosition(options), CHANGES)],
];

/** The same question has one answer, whatever asks it. A filter depends on what is known of the graph beforehand. */
function rowsOfJoin(user) {
  return async (path, options) => {
    const isOfJoin = Object.keys(options).every((name) => OF_JOIN.includes(name));
    const mayDiffer =
      options.strategy ??
      options.alpha ??
      (options.weighted || (options.timeColumn && user.includes('changes')) || undefined);
    return isOfJoin && !mayDiffer && !options.twoSided && !user.startsWith('match')
      ? canonical(await join(path, options).toArray())
      : undefined;
  };
}

for (const [name, takes, run] of USERS) testEachOption({ name, takes, run }, rowsOfJoin(name));
