import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { sizesOf } from '../../deploy/kubernetes/sizes.js';
import { run, scratchFolder } from '../support/command.js';
import { describeWith, objectsOf, OVERLAYS, render } from '../support/manifests.js';

const { file } = scratchFolder();
const validate = (text) =>
  spawnSync('kubernetes-validate', ['--strict', file('all.yaml', text)], { encoding: 'utf8' });

describeWith(['kubectl', 'kubernetes-validate'], 'the manifests', () => {
  it.each(readdirSync(OVERLAYS))("of %s follow Kubernetes' schemas", (overlay) => {
    const { status, stdout } = validate(render(overlay));
    expect(status, stdout).toBe(0);
    // KEDA's kinds are not among those schemas.
    const builtIn = objectsOf(overlay).filter(({ apiVersion }) => !apiVersion.startsWith('keda.sh/'));
    expect(stdout.match(/ passed for resource /g)).toHaveLength(builtIn.length);
  });

  it('would fail with a misspelt field', () => {
    expect(validate(render('trial').replace('livenessProbe', 'livelinessProbe')).status).not.toBe(0);
  });

  it("scale each stage on its own group's lag", () => {
    const targets = objectsOf('autoscaled')
      .filter(({ kind }) => kind === 'ScaledObject')
      .map(({ spec }) => [spec.scaleTargetRef.name, spec.triggers[0].metadata.consumerGroup]);
    expect(targets).toEqual(
      ['emit', 'filter', 'ingest', 'join'].map((stage) => [`lsf-join-${stage}`, `lsf-join.similar.${stage}`]),
    );
  });

  it('have room for the job that they were sized for', async () => {
    const flags = '--header --top-k 10 --partitions 6 --nodes 1000000 --json'.split(' ');
    const plan = JSON.parse((await run(['plan', 'examples/dishes.csv', ...flags])).stdout);
    const { workerBytes, singleWorkerBytes } = plan.kafka.exact.asked;
    const written = parseAllDocuments(sizesOf(plan)).map((document) => document.toJS());
    for (const objects of [written, objectsOf('existing-cluster')]) {
      const bytesOf = (stage, kind) => {
        const { spec } = objects.find(
          (each) => each.kind === 'Deployment' && each.metadata.name === `lsf-join-${stage}`,
        );
        return parseInt(spec.template.spec.containers[0].resources[kind].memory) * 2 ** 20;
      };
      expect(bytesOf('join', 'requests') / workerBytes).toSatisfy((ratio) => ratio >= 1 && ratio < 1.5);
      expect(bytesOf('join', 'limits') / singleWorkerBytes).toSatisfy((ratio) => ratio >= 1.25 && ratio < 2);
      expect(bytesOf('serve', 'requests')).toBeGreaterThan(40 * plan.rows);
    }
    expect(() => sizesOf({})).toThrow('plan --partitions N --json');
  });

  it("name this release's image, as Compose does", () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    for (const text of [render('trial'), readFileSync('deploy/compose.yaml', 'utf8')])
      expect(text).toContain(`image: lsf-join:${version}\n`);
  });
});
