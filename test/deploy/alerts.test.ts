import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { scratchFolder } from '../support/command.js';
import { describeWith } from '../support/manifests.js';

const { file } = scratchFolder();
const RULES = resolve('deploy/monitoring/alerts.yaml');

function promtool(...args) {
  const { status, stdout, stderr } = spawnSync('promtool', args, { encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
}

/** By alert: a metric, and its values over half an hour in a job that is well and in one that is not. */
const CASES = {
  LsfJoinBehind: ['stage_behind_seconds', '2x30', '0+60x30'],
  LsfJoinStageHasNoWorker: ['stage_workers', '1x27 0 0 0', '0x30'],
  LsfJoinServerOutOfDate: ['served_current', '0 0 1x28', '0x30'],
  LsfJoinMemoryNearLimit: ['memory_used_bytes', '80x30', '90x30'],
  LsfJoinTaskRestarting: ['task_restarts_total', '0x25 1x5', '0+1x30'],
  LsfJoinDeadLetters: ['dead_letters_total', '3x30', '0x25 1x5'],
};

describeWith(['promtool'], 'the alerts and the dashboard', () => {
  it('fire each for its own trouble, and not without it', () => {
    promtool('check', 'rules', RULES);
    expect(parse(readFileSync(RULES, 'utf8')).groups[0].rules.map(({ alert }) => alert)).toEqual(
      Object.keys(CASES),
    );
    const tests = Object.entries(CASES).map(([alert, [metric, well, ill]]) => ({
      interval: '1m',
      input_series: Object.entries({ well, ill }).flatMap(([job, values]) => [
        { series: `lsf_join_${metric}{lsf_join_job="${job}"}`, values },
        { series: `lsf_join_memory_limit_bytes{lsf_join_job="${job}"}`, values: '100x30' },
      ]),
      promql_expr_test: [
        {
          expr: 'count by (alertname, lsf_join_job) (ALERTS{alertstate="firing"})',
          eval_time: '30m',
          exp_samples: [{ labels: `{alertname="${alert}", lsf_join_job="ill"}`, value: 1 }],
        },
      ],
    }));
    promtool('test', 'rules', file('test.yaml', stringify({ rule_files: [RULES], tests })));
  });

  it("have queries that Prometheus' parser takes", () => {
    const { panels } = JSON.parse(readFileSync('deploy/monitoring/dashboard.json', 'utf8'));
    const rules = panels
      .flatMap(({ targets }) => targets)
      .map(({ expr }, at) => ({ record: `query${at}`, expr: expr.replaceAll('$__rate_interval', '1m') }));
    promtool('check', 'rules', file('queries.yaml', stringify({ groups: [{ name: 'dashboard', rules }] })));
  });
});
