/** `npm run test:install [-- git]`: installs the package into an empty folder, and uses it there as a stranger would. */
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { useKafka } from '../deploy/broker/local-kafka.js';
import { samplesOf } from './support/manual.js';

const checkout = process.cwd();
const folder = mkdtempSync(join(tmpdir(), 'lsf-join-install-'));
const env = { ...process.env, PATH: join(folder, 'node_modules/.bin') + delimiter + process.env.PATH };
const shell = (script, cwd = folder) =>
  execFileSync('bash', ['-eo', 'pipefail', '-c', script], {
    cwd,
    env,
    encoding: 'utf8',
    input: '',
    maxBuffer: 2 ** 28,
  });

function install() {
  env.PACKAGE =
    process.argv[2] === 'git'
      ? `git+${pathToFileURL(checkout)}`
      : join(folder, shell(`npm pack --silent --pack-destination '${folder}'`, checkout).trim());
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  shell('npm install --silent --prefer-offline "$PACKAGE" typescript@5 @types/node@20');
  cpSync('examples/dishes.csv', join(folder, 'examples/dishes.csv'));
}

function joinsOnThreads() {
  shell('lsf-join generate matching --nodes 20000 -o large.tsv');
  assert.equal(
    shell('lsf-join join large.tsv --threshold 0.5 --threads 2 --count --stats stats.json'),
    '10000\n',
  );
  assert.equal(JSON.parse(readFileSync(join(folder, 'stats.json'), 'utf8')).threads, 2);
}

function samplesRun() {
  for (const page of [
    'README.md',
    'docs/command.md',
    'docs/library.md',
    'docs/formats.md',
    'docs/live.md',
    'docs/large-graphs.md',
    'docs/pipelines.md',
  ]) {
    // Some show a refusal, whose exit code is 2.
    for (const { command, shown } of samplesOf(page))
      shell(/^lsf-join: (?!warning)/.test(shown) ? `${command} || test $? = 2` : command);
    for (const [, language, code] of readFileSync(page, 'utf8').matchAll(/```(sh|js|ts)\n(.*?)```/gs)) {
      if (language === 'sh') {
        if (!code.startsWith('npm')) shell(code);
        continue;
      }
      if (code.includes('KafkaJob')) {
        writeFileSync(join(folder, 'job-sample.js'), code);
        continue;
      }
      writeFileSync(join(folder, `sample.${language}`), code);
      if (language === 'ts') shell('tsc --strict --target es2022 --module nodenext sample.ts');
      assert.notEqual(shell('node sample.js'), '');
    }
  }
}

function typesHold() {
  const program = `
    import { join, watch, Pipeline, type Channel, type Flow, type Pair, type Stage } from 'lsf-join';
    import { KafkaJob } from 'lsf-join/kafka';
    // @ts-expect-error a worker needs a signal to stop at
    await (await KafkaJob.init({ topK: 3, fromJob: 'old' })).run({});
    const pairs: Pair[] = await join([['a', 'x']], { topK: 3, measure: 'jaccard' }).toArray();
    // @ts-expect-error no such measure
    join('graph.csv', { measure: 'hamming' });
    // @ts-expect-error a change needs its dimension
    (await watch([])).apply({ op: 'add', node: pairs[0].node });
    declare const words: Channel<string>;
    declare const double: Stage<Flow<number>, Flow<number>>;
    // @ts-expect-error wrong wiring
    new Pipeline().read(words).apply(double);`;
  writeFileSync(join(folder, 'typed.ts'), program);
  shell('tsc --noEmit --strict --target es2022 --module nodenext typed.ts');
}

async function servesThePage() {
  const args = ['watch', 'examples/dishes.csv', '--header', '--port', '0'];
  const watch = spawn('lsf-join', args, { cwd: folder, env, stdio: ['pipe', 'ignore', 'pipe'] });
  try {
    const [url] = /http:\S+/.exec(String((await once(watch.stderr, 'data'))[0]));
    assert.match(await (await fetch(url)).text(), /<title>lsf-join/);
  } finally {
    watch.kill();
  }
}

async function runsOnKafka() {
  const kafka = await useKafka();
  Object.assign(env, { LSF_JOIN_BROKERS: kafka.brokers.join(), LSF_JOIN_JOB: `installed-${process.pid}` });
  let worker;
  try {
    shell('lsf-join kafka init --top-k 3');
    worker = spawn('lsf-join', ['kafka', 'run'], { cwd: folder, env, stdio: 'ignore' });
    shell('lsf-join kafka load examples/dishes.csv --header && lsf-join kafka wait --timeout 120');
    const expected = shell('lsf-join join examples/dishes.csv --header --top-k 3 | sort');
    assert.equal(shell('lsf-join kafka export | sort'), expected);
    assert.match(shell('node job-sample.js'), /hummus/);
  } finally {
    if (worker?.kill()) await once(worker, 'exit');
    await kafka.stop();
  }
}

try {
  for (const step of [install, joinsOnThreads, samplesRun, typesHold, servesThePage, runsOnKafka]) {
    await step();
    console.log(`ok ${step.name}`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
