/** Judges a job by what Kafka's Java client reads and what the brokers' disks hold, with none of the product's readers. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import avro from 'avsc';
import { bruteForce, canonical, edgesOf, sharing } from '../support/brute-force.js';
import { PATIENCE_SECONDS, run } from './processes.js';
import { contentsOf } from './segments.js';
import { QUEUES } from './trial.js';

const HEADER_BYTES = 10;

function decoderOf(name, version = 1) {
  const schema = readFileSync(
    new URL(`../../schemas/avro/${name}.v${version}.avsc`, import.meta.url),
    'utf8',
  );
  const type = avro.Type.forSchema(JSON.parse(schema));
  return (value) => type.fromBuffer(value.subarray(HEADER_BYTES));
}

const parseLines = (text) => text.match(/.+/g)?.map((line) => JSON.parse(line)) ?? [];

async function expectedRows({ scenario: { options, query }, churn: { sets } }) {
  if (options.includes('exact')) return bruteForce(sets, query, undefined, sharing(sets));
  const input = edgesOf(sets).map((edge) => `${edge.join('\t')}\n`);
  const flags = [...options, '--no-header', '--output-format', 'jsonl'];
  return parseLines(await run(['join', '-', ...flags], input.join('')));
}

/** The output must be right the moment that `kafka wait` returns, and never have said the same thing twice. */
export async function verifyResult(trial) {
  const expected = canonical(await expectedRows(trial));
  assert.ok(expected.length > 0, 'the expected result is empty');
  await trial.command('wait', '--timeout', PATIENCE_SECONDS);

  const latest = new Map();
  for (const { key, value } of await trial.witness.read(trial.topic(trial.output))) {
    assert.notDeepEqual(value, latest.get(String(key)) ?? null, `the output repeats itself at ${key}`);
    latest.set(String(key), value);
  }
  const values = [...latest.values()].filter(Boolean);
  const rows = values
    .map(decoderOf(trial.output === 'pairs' ? 'pair' : 'neighbors'))
    .flatMap((row) => row.neighbors?.map((entry) => ({ node: row.node, ...entry })) ?? row);
  assert.deepEqual(canonical(rows), expected, 'the output topic is wrong');
  const exported = parseLines(await trial.command('export', '--output-format', 'jsonl'));
  assert.deepEqual(canonical(exported), expected, 'the export is wrong');
}

/**
 * A later change can hide a lost, doubled or aborted entry from the result. So each step must also have
 * taken exactly as many entries as its queue holds committed. Returns how many records were aborted.
 */
export async function verifyQueues(trial) {
  const { stages } = JSON.parse(await trial.command('status', '--json'));
  await trial.copyQueuesOnceInSync();
  let aborted = 0;
  for (const [queue, step] of Object.entries(QUEUES)) {
    const decode = decoderOf(queue === 'matches' ? queue : 'edits', 2);
    const weight = ({ op, dimensions }) => (op === 'add' || op === 'remove' ? dimensions.length : 1);
    let [committed, changes] = [0, 0];
    for (const contents of trial.copies.get(queue).map(contentsOf)) {
      aborted += contents.aborted;
      for (const { entries } of contents.committed.map(decode)) {
        // A block of edits is taken whole.
        committed += queue === 'matches' ? entries.length : 1;
        for (const entry of entries) changes += weight(entry);
      }
    }
    if (queue === 'changes' || queue === 'edits')
      assert.equal(changes, trial.churn.sent, `${queue} does not hold each change once`);
    const taken = stages.find(({ stage }) => stage === step).totals.entries;
    assert.equal(taken, committed, `${step} took ${taken} entries, and ${queue} holds ${committed}`);
  }
  return aborted;
}
