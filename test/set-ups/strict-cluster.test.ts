/** One broker with the settings of a cautious operator, and short timers. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect as dial, createServer as createRelay } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createTopics } from '../../connectors/kafka/client/admin.js';
import { Producer } from '../../connectors/kafka/client/producer.js';
import { alterConfig } from '../../connectors/kafka/client/topic-config.js';
import { awsToken } from '../../connectors/security/tokens.js';
import { startJavaCluster } from '../../deploy/broker/java-cluster.js';
import { addressOf } from '../../schemas/options/cluster.js';
import { connect, eventually } from '../kafka/support/jobs.js';
import { scratchFolder } from '../support/command.js';
import { addsOf, adminOf, alterConfigs, expectResult, jobOn, json, randomEdges, watched } from './support.js';

const { file } = scratchFolder();
const INTERRUPTED = 'task interrupted';
let cluster;

beforeAll(async () => {
  const login = (name, more = '') => `org.apache.kafka.common.security.${name}LoginModule required ${more};`;
  cluster = await startJavaCluster({
    listeners: { SASL: 'SASL_PLAINTEXT' },
    properties: {
      'connections.max.idle.ms': 12_000,
      'connections.max.reauth.ms': 12_000,
      'log.cleanup.policy': 'compact',
      'message.max.bytes': 2 ** 19,
      'transaction.max.timeout.ms': 8000,
      'transaction.abort.timed.out.transaction.cleanup.interval.ms': 500,
      'quota.window.num': 2,
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS;User:rotated;User:bearer',
      'sasl.enabled.mechanisms': 'SCRAM-SHA-256,OAUTHBEARER',
      'listener.name.sasl.scram-sha-256.sasl.jaas.config': login('scram.Scram'),
      'listener.name.sasl.oauthbearer.sasl.jaas.config': login(
        'oauthbearer.OAuthBearer',
        'unsecuredLoginStringClaim_sub="broker"',
      ),
    },
    formatArguments: ['rotated', 'limited'].flatMap((name) => [
      '--add-scram',
      `SCRAM-SHA-256=[name=${name},password=first]`,
    ]),
  });
});
afterAll(() => cluster.stop());

const scramJob = (user) =>
  jobOn(cluster.addresses('SASL'), {
    LSF_JOIN_SASL_MECHANISM: 'scram-sha-256',
    LSF_JOIN_SASL_USERNAME: user,
    LSF_JOIN_SASL_PASSWORD_FILE: file(user, 'first'),
  });

async function runsRight(job, ...flags) {
  await job.succeed(['init', '--partitions', 1, ...flags]);
  const worker = watched(job.worker());
  await job.send(addsOf(randomEdges(1)));
  await expectResult(job, randomEdges(1));
  return worker;
}

it('a bootstrap address that goes idle interrupts no task, and may be IPv6', async () => {
  const { host, port } = addressOf(cluster.brokers[0]);
  let closed = 0;
  const relay = createRelay((client) => {
    const broker = dial(port, host).once('end', () => closed++);
    for (const socket of [client, broker]) socket.on('error', () => {});
    client.pipe(broker).pipe(client);
  });
  await once(relay.listen(0, '::1'), 'listening');
  onTestFinished(() => void relay.close());
  const job = jobOn(cluster.brokers);
  await job.succeed(['init', '--partitions', 1]);
  const worker = watched(job.worker('--brokers', `[::1]:${relay.address().port}`));
  const producer = await Producer.open(connect(cluster.brokers));
  for (let turn = 0; closed < 10; turn++) {
    const records = ['a', 'b'].map((node) => ({
      value: json({ op: 'set', node, dimensions: ['x', `${node}${turn}`, ...(turn % 2 ? ['y'] : [])] }),
    }));
    await producer.send([{ ...job.input, records }]);
    await setTimeout(20);
  }
  await job.succeed(['wait']);
  expect(worker.log).toContain('task running');
  expect(worker.log).not.toContain(INTERRUPTED);
});

it('a password is rotated in place', async () => {
  const job = scramJob('rotated');
  const worker = await runsRight(job);
  await alterConfigs(cluster.brokers, 'users', 'rotated', 'SCRAM-SHA-256=[password=second]');
  await setTimeout(3000);
  file('rotated', 'second');
  await job.send(addsOf(randomEdges(2)));
  await expectResult(job, [...randomEdges(1), ...randomEdges(2)]);
  await worker.stop();
});

it('a dead letter without a key, and a set of a megabyte, pass the defaults of the cluster', async () => {
  const job = jobOn(cluster.brokers);
  await runsRight(job);
  await (
    await Producer.open(connect(cluster.brokers))
  ).send([{ ...job.input, records: [{ value: json('no change') }] }]);
  await job.send([
    {
      op: 'set',
      node: 'large',
      dimensions: Array.from({ length: 30_000 }, (_, at) => `${at}`.padEnd(40, 'x')),
    },
  ]);
  await expectResult(job, randomEdges(1));
  expect((await job.status()).deadLetters).toBe(1);
});

it('under a quota, work that would outlast a transaction is done in smaller ones', async () => {
  await alterConfigs(cluster.brokers, 'clients', 'slow', 'producer_byte_rate=150000');
  const job = jobOn(cluster.brokers);
  await job.succeed(['init', '--partitions', 1]);
  job.worker('--stage', 'ingest,filter,join');
  const edges = Array.from({ length: 70 }, (_, node) => [`${node}`.padEnd(200, 'n'), 'x']);
  await job.send(addsOf(edges));
  await eventually(async () => (await job.status()).stages.map(({ lag }) => lag > 0)).toEqual([
    false,
    false,
    false,
    false,
    true,
  ]);
  job.worker('--stage', 'emit', '--client-id', 'slow');
  await expectResult(job, edges);
});

it('a user who may create nothing runs on what --print-topics asks for', async () => {
  const [job, admin] = [scramJob('limited'), await adminOf(cluster.brokers)];
  const { topics, acls } = JSON.parse(
    await job.succeed(['init', '--partitions', 1, '--replication-factor', 1, '--print-topics']),
  );
  const constant = (name) => name.replaceAll(/(?<=[a-z])(?=[A-Z])|-/g, '_').toUpperCase();
  await admin.createAcls({
    acl: acls.flatMap(({ resource, pattern, name, operations }) =>
      operations.map((operation) => ({
        principal: 'User:limited',
        host: '*',
        resourceType: kafkajs.AclResourceTypes[constant(resource)],
        resourceName: name,
        resourcePatternType: kafkajs.ResourcePatternTypes[constant(pattern)],
        operation: kafkajs.AclOperationTypes[constant(operation)],
        permissionType: kafkajs.AclPermissionTypes.ALLOW,
      })),
    ),
  });
  const init = async () => (await job.attempt(['init', '--partitions', 1])).stderr;
  await eventually(init).toMatch(/refused to create the topic lsf-join\S+: Authorization failed/);

  const connection = connect(cluster.brokers);
  await createTopics(
    connection,
    topics.map(({ name, ...rest }) => ({ topic: name, ...rest })),
  );
  const pairs = job.names.topic('pairs');
  await alterConfig(connection, pairs, { 'max.message.bytes': 2 ** 19 });
  expect(await init()).toContain(
    `${pairs} has max.message.bytes=524288, and the job needs max.message.bytes=1048588`,
  );
  await alterConfig(connection, pairs, { 'max.message.bytes': 2 ** 21 });
  expect((await runsRight(job)).log).not.toContain('"warn"');
});

describe('OAUTHBEARER', () => {
  /** The broker's own validator takes a token without a signature. */
  const tokenOf = (sub) =>
    `${[{ alg: 'none' }, { sub, exp: Math.round(Date.now() / 1000) + 600 }].map((part) => json(part).toString('base64url')).join('.')}.`;
  const bearerJob = (variables) =>
    jobOn(cluster.addresses('SASL'), { LSF_JOIN_SASL_MECHANISM: 'oauthbearer', ...variables });

  it('gets one token for all connections of a process', async () => {
    const asked = [];
    const issuer = createServer(async (request, response) => {
      asked.push(Object.fromEntries(new URLSearchParams(await text(request))));
      const isKnown = request.headers.authorization === `Basic ${btoa('app:sesame')}`;
      const answer = isKnown
        ? { access_token: tokenOf('bearer'), token_type: 'bearer', expires_in: 600 }
        : { error: 'invalid_client' };
      response.writeHead(isKnown ? 200 : 400, { 'content-type': 'application/json' }).end(json(answer));
    });
    await once(issuer.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => issuer.close().closeAllConnections());
    const job = bearerJob({
      LSF_JOIN_SASL_TOKEN_URL: `http://127.0.0.1:${issuer.address().port}/token`,
      LSF_JOIN_SASL_USERNAME: 'app',
      LSF_JOIN_SASL_PASSWORD: 'sesame',
      LSF_JOIN_SASL_SCOPE: 'kafka',
    });
    await runsRight(job);
    // init, run, load, wait and export.
    expect(asked).toEqual(Array(5).fill({ grant_type: 'client_credentials', scope: 'kafka' }));
    expect((await job.attempt(['status', '--sasl-username', 'other'])).stderr).toMatch(
      /gave no token: 400 invalid_client/,
    );
  });

  it('takes a token from a file, and says so when it is refused', async () => {
    const job = bearerJob({ LSF_JOIN_SASL_PASSWORD_FILE: file('token', tokenOf('bearer')) });
    await job.succeed(['init', '--partitions', 1]);
    file('token', 'not.a.token');
    expect((await job.attempt(['status'])).stderr).toMatch(/refused the token/);
  });

  it('offers a signed token for MSK, which only MSK can accept', async () => {
    const aws = {
      AWS_ACCESS_KEY_ID: 'EXAMPLEKEY',
      AWS_SECRET_ACCESS_KEY: 'example',
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_PROFILE: '',
      AWS_CONFIG_FILE: file('no-config', ''),
      AWS_SHARED_CREDENTIALS_FILE: file('no-config', ''),
    };
    const job = bearerJob({
      ...aws,
      LSF_JOIN_SASL_MECHANISM: 'aws-msk-iam',
      LSF_JOIN_AWS_REGION: 'eu-west-1',
    });
    expect((await job.attempt(['status'])).stderr).toMatch(/refused the token/);

    for (const [name, value] of Object.entries(aws)) vi.stubEnv(name, value);
    onTestFinished(() => vi.unstubAllEnvs());
    const { searchParams } = new URL(String(Buffer.from(await awsToken('eu-west-1')(), 'base64url')));
    expect(searchParams.get('X-Amz-Credential')).toMatch(/^EXAMPLEKEY\/\d+\/eu-west-1\/kafka-cluster\//);
  });
});
