/**
 * Command lines that use every flag of the `kafka` commands, in the notation of runs.ts. Each script runs in order
 * on a job of its own, and `&` leaves a worker running until its end. Words in capitals are filled in.
 */
import { AWKWARD, FILTER, RAGGED } from './inputs.js';

const JOB = '--brokers BROKERS --job JOB';
const SOURCE = '--source-topic TOPIC --node-field who.id --dimension-field what';
const REGISTRY =
  '--schema-registry REGISTRY --schema-registry-username ann --schema-registry-password-file password';
const TLS = '--tls-ca client.crt --tls-cert client.crt --tls-key client.key';
const SASL = '--sasl-mechanism scram-sha-256 --sasl-username ann --sasl-password-file';
const COMMANDS = ['init', 'run', 'load graph.tsv', 'wait', 'export', 'match', 'status', 'delete'];

export const SCRIPTS = {
  'a job from its start to its end': [
    `kafka init ${JOB} --threshold 0.3 --measure jaccard --partitions 2 --input-partitions 2 --replication-factor 1`,
    `! kafka init ${JOB} --top-k 4 --sample ${RAGGED} ${SOURCE} --source-format debezium`,
    `kafka load ${JOB} ${AWKWARD}`,
    `kafka load ${JOB} ${RAGGED} --quiet`,
    `! kafka load ${JOB} --changes - < additions.jsonl`,
    `! kafka wait ${JOB} --timeout 0.5`,
    `kafka run ${JOB} --stage ingest,partition --log-level debug --session-timeout 20 &`,
    `kafka run ${JOB} --stage join,emit --quiet &`,
    `kafka wait ${JOB} --quiet`,
    `kafka export ${JOB} --output-format tsv`,
    `kafka export ${JOB} --raw-ids -o rows.csv.gz --quiet`,
    `kafka status ${JOB} --json --quiet`,
    `! kafka run ${JOB} --probe-host 127.0.0.1 --probe-port TAKEN`,
    `! kafka match ${JOB}`,
    `! kafka delete ${JOB}`,
  ],
  'a matching job': [
    `kafka init ${JOB} --threshold 0.5 ${FILTER} --rounds 2 --partitions 1 --quiet`,
    `kafka load ${JOB} graph.tsv`,
    `! kafka match ${JOB} --timeout 0.5`,
    `kafka run ${JOB} &`,
    `kafka match ${JOB} --json --quiet`,
    `kafka export ${JOB} --count`,
  ],
  'a planned job with a source and a registry': [
    `kafka init ${JOB} --top-k 2 --strategy lsf --recall 0.8 --split 3 --sample ${AWKWARD} ${SOURCE} --source-schema row.avsc ${REGISTRY}`,
    `! kafka init ${JOB} --replication-factor 0`,
    `kafka status ${JOB} --json`,
    `kafka status ${JOB}`,
    `! kafka run ${JOB} --schema-registry ftp://127.0.0.1`,
    `! kafka run ${JOB} --schema-registry-username ann --schema-registry-password-file empty`,
    `! kafka run ${JOB} --session-timeout 0`,
    `kafka delete ${JOB} --yes --quiet`,
    `! kafka status ${JOB}`,
  ],
  // The password is read last, so to be refused for it is to have had all the other flags accepted.
  'security flags': [
    ...COMMANDS.map(
      (command) => `! kafka ${command} ${JOB} --tls ${TLS} --tls-key-password-file password ${SASL} empty`,
    ),
    `! kafka status ${JOB} --tls-ca password`,
    `! kafka status ${JOB} --tls`,
    `! kafka status ${JOB} ${SASL} password`,
  ],
};
