import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { describeOnRelease, runOn, startOn, withBoth } from '../release/support/builds.js';
import { statusFigures, statusText, withoutNewOps, withoutReplicas } from '../release/support/differences.js';
import { EDGES, FILES, jsonLinesOf } from '../release/support/inputs.js';
import { SCRIPTS } from '../release/support/kafka-runs.js';
import { expectSame, figuresOf, folderWith, takeOutputs } from '../release/support/outcome.js';
import { parseRun } from '../release/support/runs.js';
import { setsOf } from '../support/brute-force.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { commandJob, scratchTopic } from './support/jobs.js';

const PASSWORD = 'open sesame';
const WHO = { type: 'record', name: 'Who', fields: [{ name: 'id', type: 'string' }] };
const ROW = {
  type: 'record',
  name: 'Row',
  fields: [
    { name: 'who', type: WHO },
    { name: 'what', type: 'string' },
  ],
};

function inputs() {
  const cwd = folderWith({});
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=client -keyout key -out crt';
  execFileSync('openssl', [...request.split(' '), '-passout', `pass:${PASSWORD}`], { cwd, stdio: 'pipe' });
  const sets = [...setsOf(EDGES)].map(([node, set]) => ({ op: 'set', node, dimensions: [...set] }));
  return {
    ...FILES,
    // One change a node, so that the counts in a status do not depend on batching.
    'additions.jsonl': `${jsonLinesOf(sets)}{"op":"grow"}\n`,
    'row.avsc': JSON.stringify(ROW),
    'client.crt': readFileSync(join(cwd, 'crt')),
    'client.key': readFileSync(join(cwd, 'key')),
    password: `${PASSWORD}\n`,
    empty: '',
  };
}

/** Gives any schema an id, if the login is right. */
async function startRegistry() {
  const server = createServer(({ headers }, response) => {
    response.statusCode = headers.authorization === `Basic ${btoa(`ann:${PASSWORD}`)}` ? 200 : 401;
    response.end('{"id":1}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}

/** An export's rows come in no fixed order. */
function sortedRows(text) {
  const [header, ...rows] = text.split('\n');
  return [header, ...rows.sort()];
}

/** What a worker's log says of its flags. The rest depends on timing. */
function gistOf(log) {
  const entries = log
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
  const { stages, brokers } = entries.find(({ msg }) => msg === 'starting') ?? {};
  const has = (level) => entries.some((entry) => entry.level === level);
  return { stages, brokers, debug: has('debug'), info: has('info'), error: has('error') };
}

/** An outcome for each line. */
async function play(build, script, files, shared) {
  const { name } = commandJob();
  const words = { ...shared, JOB: name };
  const cwd = folderWith(files);
  const anonymous = (text) => text.replaceAll(name, 'JOB');
  const [outcomes, workers] = [[], []];

  for (const line of script) {
    const { args: written, stdin } = parseRun(line);
    const args = written.map((word) => words[word] ?? word);
    if (args.at(-1) === '&') {
      const worker = startOn(build, args.slice(0, -1), { cwd });
      onTestFinished(() => (worker.child.kill('SIGKILL'), worker.finished));
      workers.push({ ...worker, at: outcomes.push(undefined) - 1 });
      continue;
    }
    const { code, stdout, stderr } = await runOn(build, args, { cwd, input: files[stdin] });
    const read = (text) => {
      if (args[1] === 'export') return sortedRows(text);
      if (!args.includes('--json')) return args[1] === 'status' ? statusText(text) : text;
      // How many pairs an update looks at is the engine's business.
      return text.split(/\n(?={)/).map((json) => statusFigures(figuresOf(json, ['comparisons'])));
    };
    const outputs = Object.entries(takeOutputs(cwd, files)).map(([file, text]) => [file, read(text)]);
    outcomes.push({
      code,
      stdout: read(anonymous(stdout)),
      // How far a command got before its timeout depends on the machine.
      stderr: withoutReplicas(withoutNewOps(anonymous(stderr)))
        .replace(/(timed out after \S+ s):.*/, '$1')
        .replaceAll(/^waiting for \w+: \d+%.*\n/gm, ''),
      files: Object.fromEntries(outputs),
    });
  }
  for (const { child, finished, at } of workers) {
    child.kill('SIGTERM');
    const { code, stdout, stderr } = await finished;
    outcomes[at] = { code, stdout, stderr: gistOf(stderr), files: {} };
  }
  return outcomes.map((outcome, at) => ({ line: script[at], ...outcome }));
}

describeOnKafka('on Kafka', () => {
  describeOnRelease('a command prints, writes and exits as in the release', () => {
    test.each(Object.entries(SCRIPTS))('%s', async (_, script) => {
      const [files, port, { topic }] = [inputs(), await startRegistry(), await scratchTopic()];
      const words = { BROKERS: brokers, TOPIC: topic, REGISTRY: `http://127.0.0.1:${port}`, TAKEN: port };
      const [release, today] = await withBoth((build) => play(build, script, files, words));
      for (const [at, outcome] of release.entries()) {
        expect(outcome.code !== 0, JSON.stringify(outcome)).toBe(parseRun(outcome.line).refused);
        expectSame(today[at], outcome);
      }
    });
  });
});
