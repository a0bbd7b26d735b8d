/** The flags that say where the job is and how to get in, and those for schemas/options/source.ts. */
import type { Command } from 'commander';

export function addJobFlags(command: Command): void {
  command
    .optionsGroup('Kafka:')
    .option(
      '--brokers <list>',
      'the brokers as host:port, with commas between several (default: 127.0.0.1:9092)',
    )
    .option('--job <name>', "the job's name, of letters, digits, - and _ (default: default)")
    .option('--prefix <text>', "what the job's topics and groups begin with (default: lsf-join)")
    .option('--client-id <text>', "the client id, for the brokers' quotas and logs (default: lsf-join)")
    .option(
      '--compression <name>',
      'how to compress the records that it writes: none, gzip, snappy or lz4 (default: none)',
    )
    .option('--quiet', 'say nothing but warnings and errors')
    .optionsGroup('Security:')
    .option('--tls', 'connect with TLS; the other --tls flags imply it (env: LSF_JOIN_TLS=true)')
    .option('--tls-ca <file>', "the brokers' certificate authority, in PEM (default: Node's own list)")
    .option('--tls-cert <file>', "this client's certificate, for mutual TLS")
    .option('--tls-key <file>', "that certificate's private key")
    .option(
      '--tls-key-password-file <file>',
      "a file with the key's password; or set LSF_JOIN_TLS_KEY_PASSWORD",
    )
    .option('--sasl-mechanism <name>', 'plain, scram-sha-256, scram-sha-512, oauthbearer or aws-msk-iam')
    .option('--sasl-username <name>', 'the SASL user')
    .option('--sasl-password-file <file>', 'a file with the SASL password; or set LSF_JOIN_SASL_PASSWORD')
    .option('--sasl-token-url <url>', 'for oauthbearer: where the user and password get a token')
    .option('--sasl-scope <text>', 'for oauthbearer: the scope to ask for')
    .option('--aws-region <name>', "for aws-msk-iam: the cluster's region")
    .hook('preAction', readTlsVariable);
}

/** Commander would take any value of a switch's variable, `false` too, for true. */
function readTlsVariable(command: Command): void {
  const given = process.env.LSF_JOIN_TLS;
  if (!given || command.getOptionValue('tls') !== undefined) return;
  command.setOptionValue('tls', /^(true|false|1|0)$/i.test(given) ? /^(true|1)$/i.test(given) : given);
}

export function addRegistryFlags(command: Command, purpose: string): void {
  command
    .optionsGroup('Schema registry:')
    .option('--schema-registry <url>', purpose)
    .option('--schema-registry-username <name>', "the registry's user, for HTTP basic authentication")
    .option(
      '--schema-registry-password-file <file>',
      "a file with that user's password; or set LSF_JOIN_SCHEMA_REGISTRY_PASSWORD",
    );
}

export function addSourceFlags(command: Command): void {
  command
    .optionsGroup('Your own topic as a source:')
    .option('--source-topic <name>', 'read the graph from this topic too, from its beginning')
    .option(
      '--source-format <name>',
      'rows (a stream of edges), table (one row for each key) or debezium (default: rows)',
    )
    .option('--node-field <name>', "the row's field that names the node; dots lead into nested fields")
    .option('--dimension-field <name>', 'the field that names a dimension, or holds a list of them')
    .option('--source-side <name>', 'in a two-sided job, the collection of its rows: first or against')
    .option('--source-schema <file>', 'the .avsc of values that are Avro without any framing');
}
