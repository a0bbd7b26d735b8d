import { randomInt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { Transactions } from '../../connectors/kafka/client/transactions.js';
import { scratchFolder } from '../support/command.js';
import { soon, whenServing } from '../support/lookups.js';
import { setChanges } from '../support/streams.js';
import { describeOnKafka } from './support/broker.js';
import { commandJob, connect } from './support/jobs.js';

const { file } = scratchFolder();

function exporter() {
  const port = randomInt(20_000, 30_000);
  const env = {
    OTEL_METRICS_EXPORTER: 'prometheus',
    OTEL_TRACES_EXPORTER: 'none',
    OTEL_EXPORTER_PROMETHEUS_PORT: String(port),
  };
  return { env, scrape: async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text() };
}

describeOnKafka('monitoring', () => {
  it('has every metric and label that the dashboard and the alerts ask for', async () => {
    const [job, worker, server] = [commandJob(), exporter(), exporter()];
    await job.succeed(['init', '--partitions', 1]);
    job.background(['run'], worker.env);
    const lookups = await whenServing(job.background(['serve', '--port', 0], server.env));
    await job.send(setChanges({ a: 'x' }));
    await job.succeed(['wait']);
    await Transactions.fence(connect(), job.names.transactionalId('join', 0));
    await job.send(setChanges({ b: 'x' }));
    await soon(() => lookups.neighbors('a')).toHaveLength(1);
    await soon(worker.scrape).toContain('lsf_join_end_to_end_delay_bucket');
    const lines = ((await worker.scrape()) + (await server.scrape())).split('\n');

    const { panels } = JSON.parse(readFileSync('deploy/monitoring/dashboard.json', 'utf8'));
    const { rules } = parse(readFileSync('deploy/monitoring/alerts.yaml', 'utf8')).groups[0];
    for (const { expr } of [...panels.flatMap(({ targets }) => targets), ...rules]) {
      // Prometheus adds the instance.
      const labels = (/ by \((.*?)\)/.exec(expr)?.[1].split(', ') ?? []).filter(
        (label) => label !== 'instance',
      );
      for (const name of expr.match(/lsf_join_(?!job)\w+/g)) {
        const series = lines.filter((line) => line.startsWith(`${name}{`)).join('\n');
        for (const label of ['lsf_join_job', ...labels])
          expect(series, name).toMatch(new RegExp(`[{,]${label}=`));
      }
    }
    const valueOf = (name, stage = '') =>
      Number(
        lines
          .find((line) => line.startsWith(`lsf_join_${name}{`) && line.includes(stage && `stage="${stage}"`))
          .split(' ')[1],
      );
    expect([valueOf('task_restarts_total', 'join'), valueOf('task_restarts_total', 'emit')]).toEqual([1, 0]);
    expect([valueOf('served_rows'), valueOf('served_current'), valueOf('stage_workers', 'join')]).toEqual([
      1, 1, 1,
    ]);
    expect(valueOf('behind_seconds', 'ingest')).toBe(0);
    expect(valueOf('state_bytes', 'ingest')).toBeGreaterThan(0);
  });

  it('says what to change before V8 ends a worker whose heap fills up', async () => {
    const job = commandJob();
    await job.succeed(['init', '--partitions', 1]);
    const leak = file(
      'leak.cjs',
      'const kept = []; setInterval(() => kept.push(new Array(2 ** 16).fill(0.5)), 50).unref();',
    );
    const worker = job.background(['run'], { NODE_OPTIONS: `--max-old-space-size=80 -r ${leak}` });
    expect((await worker.finished).stderr).toMatch(
      /"kind":"heap".*raise --max-old-space-size.*more workers[^]*out of memory/,
    );
  });
});
