import { once } from 'node:events';
import { createConnection, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { partitionCount } from '../../connectors/kafka/client/admin.js';
import { Connection } from '../../connectors/kafka/client/connection.js';
import { canRunOnJava } from '../../deploy/broker/jars.js';
import { scratchFolder } from '../support/command.js';
import { startFakeRegistry } from '../support/fake-registry.js';
import { describeWith } from '../support/manifests.js';
import { startCollector } from './support/collector.js';
import { commandJob, connect, recordsIn } from './support/jobs.js';
import { runOverlay, TOKEN } from './support/pods.js';
import { KEY_PASSWORD, PASSWORD, startSecuredBroker, USERNAME } from './support/secured-broker.js';

const scratch = scratchFolder();
const { file } = scratch;

describe.runIf(process.env.CI || (await canRunOnJava()))('a secured broker, on Java', () => {
  let cluster;
  beforeAll(async () => {
    cluster = await startSecuredBroker(scratch);
  });
  afterAll(() => cluster?.stop());

  const sasl = () => ({
    LSF_JOIN_BROKERS: cluster.addresses('SASL').join(),
    LSF_JOIN_TLS_CA: file('ca.crt'),
    LSF_JOIN_SASL_MECHANISM: 'SCRAM-SHA-512',
    LSF_JOIN_SASL_USERNAME: USERNAME,
    LSF_JOIN_SASL_PASSWORD: PASSWORD,
  });
  const mutual = () => ({
    LSF_JOIN_BROKERS: cluster.addresses('MUTUAL').join(),
    LSF_JOIN_TLS_CA: file('ca.crt'),
    LSF_JOIN_TLS_CERT: file('client.crt'),
    LSF_JOIN_TLS_KEY: file('client.key'),
    LSF_JOIN_TLS_KEY_PASSWORD: KEY_PASSWORD,
  });
  const without = (...names) => Object.fromEntries(names.map((name) => [`LSF_JOIN_${name}`, undefined]));

  it.each([
    ['PLAIN', sasl, () => ({ LSF_JOIN_SASL_MECHANISM: 'plain' })],
    ['SCRAM-SHA-256', sasl, () => ({ LSF_JOIN_SASL_MECHANISM: 'scram-sha-256' })],
    ['mutual TLS', mutual, () => ({})],
    [
      'TLS by a variable',
      sasl,
      () => ({ ...without('TLS_CA'), LSF_JOIN_TLS: 'true', NODE_EXTRA_CA_CERTS: file('ca.crt') }),
    ],
  ])('lets %s in', async (_, settings, changed) => {
    await commandJob(undefined, { ...settings(), ...changed() }).succeed(['init', '--partitions', 1]);
  });

  it.each([
    [
      'a wrong SCRAM password',
      sasl,
      { LSF_JOIN_SASL_PASSWORD: 'hunter2' },
      1,
      /refused the login of "lsf-join".*password/,
    ],
    [
      'a wrong PLAIN password',
      sasl,
      { LSF_JOIN_SASL_PASSWORD: 'hunter2', LSF_JOIN_SASL_MECHANISM: 'plain' },
      1,
      /refused the login/,
    ],
    ['no password', sasl, without('SASL_PASSWORD'), 2, /--sasl-password-file or LSF_JOIN_SASL_PASSWORD/],
    [
      'a password in place of its file',
      sasl,
      { LSF_JOIN_SASL_PASSWORD_FILE: 'hunter2' },
      2,
      /must name a file/,
    ],
    ['no SASL', sasl, without('SASL_MECHANISM', 'SASL_USERNAME'), 1, /--sasl-mechanism/],
    ['no TLS', sasl, { ...without('TLS_CA'), LSF_JOIN_TLS: 'false' }, 1, /--tls\b/],
    ['another authority', sasl, { LSF_JOIN_TLS_CA: file('other-ca.crt') }, 1, /certificate.*--tls-ca/],
    ['no client certificate', mutual, without('TLS_CERT', 'TLS_KEY'), 1, /--tls-cert/],
    [
      "a wrong key's password",
      mutual,
      { LSF_JOIN_TLS_KEY_PASSWORD: 'hunter2' },
      2,
      /LSF_JOIN_TLS_KEY_PASSWORD/,
    ],
  ])('says in one line what is wrong with %s', async (_, settings, changed, exitCode, pattern) => {
    const { code, stderr } = await commandJob(undefined, { ...settings(), ...changed }).attempt(['run']);
    expect(stderr).toMatch(/^lsf-join: [^\n]+\n$/);
    expect(stderr).toMatch(pattern);
    expect(stderr).not.toContain('hunter2');
    expect(code).toBe(exitCode);
  });

  // These cover SASL's handshake and SCRAM's two messages, which follow those of TLS.
  it.each([3, 4, 5])(
    'does not take a connection lost at write %i of the login for a refusal',
    async (last) => {
      const [host, port] = cluster.addresses('SASL')[0].split(':');
      let writes = 0;
      const relay = createServer((client) => {
        client.on('data', () => ++writes === last && client.destroy());
        pipeline(client, createConnection(Number(port), host), client, () => {});
      });
      await once(relay.listen(0, host), 'listening');
      const connection = new Connection({
        brokers: [`${host}:${relay.address().port}`],
        tlsCa: file('ca.crt'),
        saslMechanism: 'scram-sha-512',
        saslUsername: USERNAME,
        saslPasswordFile: file('password', PASSWORD),
      });
      onTestFinished(() => (connection.close(), relay.close()));
      expect(await partitionCount(connection, 'lsf-join.absent')).toBeUndefined();
      expect(writes).toBeGreaterThan(last);
    },
  );

  it("keeps every secret out of the logs, the telemetry and the job's topic", async () => {
    const [collector, registry] = [
      await startCollector(),
      await startFakeRegistry({ login: 'ann:sesame-seed' }),
    ];
    onTestFinished(() => (collector.stop(), registry.stop()));
    const job = commandJob(undefined, {
      ...mutual(),
      ...sasl(),
      ...collector.env,
      LSF_JOIN_SCHEMA_REGISTRY: registry.url,
      LSF_JOIN_SCHEMA_REGISTRY_USERNAME: 'ann',
      LSF_JOIN_SCHEMA_REGISTRY_PASSWORD: 'sesame-seed',
    });
    const init = await job.attempt(['init', '--partitions', 1]);
    const worker = job.worker('--log-level', 'debug');
    await job.send(['a', 'b'].map((node) => ({ op: 'add', node, dimension: 'x' })));
    expect(await job.settled()).toContain('a,b,1,1');
    worker.child.kill('SIGTERM');

    const [definition] = await recordsIn(
      { topic: job.names.definition, partition: 0 },
      connect(cluster.brokers),
    );
    const texts = [
      init.stderr,
      (await worker.finished).stderr,
      collector.bodies.join(),
      String(definition.value),
    ];
    const secrets = [PASSWORD, KEY_PASSWORD, 'sesame-seed', btoa('ann:sesame-seed'), 'PRIVATE KEY'];
    expect(texts).toEqual(
      [/created/, /committed/, /resourceSpans/, /"registry"/].map((sign) => expect.stringMatching(sign)),
    );
    expect(secrets.filter((secret) => texts.join().includes(secret))).toEqual([]);
  });

  describeWith(['kubectl'], 'the existing-cluster overlay', () => {
    it.runIf(process.platform === 'linux')('runs as local processes, with SCRAM over TLS', async () => {
      file('password', `${PASSWORD}\n`);
      file('token', TOKEN);
      await runOverlay('existing-cluster', commandJob(undefined, sasl()), {
        'kafka.example.com:9093': cluster.addresses('SASL').join(),
        '/etc/lsf-join': scratch.folder,
      });
    });
  });
});
