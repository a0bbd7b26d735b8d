/** What the help of each `kafka` command leads with. */
import { COLUMN_FLAGS } from '../flags/files.js';
import { RESULT_FLAGS } from '../flags/search.js';
import type { Guide } from './help.js';

const JOB = { 'Which job:': ['--job', '--brokers'] };

export const KAFKA_GUIDES = {
  kafka: {
    examples: {
      'Create a job': 'lsf-join kafka init --job follows --top-k 10',
      'Start a worker for it': 'lsf-join kafka run --job follows &',
      'Give it a graph': 'lsf-join kafka load --job follows follows.csv',
      'Look neighbours up over HTTP': 'lsf-join kafka serve --job follows --port 8080',
    },
    note: 'Each command has its own --help.',
  },
  init: {
    examples: {
      "Keep each node's ten best neighbours": 'lsf-join kafka init --job follows --top-k 10',
      'Take the graph from a topic of your own':
        'lsf-join kafka init --job shop --top-k 10 --source-topic orders --node-field item --dimension-field user',
      'Change k, in a new job that takes over from the old one':
        'lsf-join kafka init --job wide --from-job follows --top-k 50',
    },
    common: {
      ...JOB,
      ...RESULT_FLAGS,
      'Where the graph comes from, if not from kafka load:': [
        '--source-topic',
        '--node-field',
        '--dimension-field',
        '--from-job',
      ],
      'How large the job is:': ['--partitions'],
    },
  },
  run: {
    examples: {
      'Run every stage in one worker': 'lsf-join kafka run --job follows',
      'Add a worker for the join stage': 'lsf-join kafka run --job follows --stage join',
    },
    common: { ...JOB, 'What to run:': ['--stage'] },
  },
  load: {
    examples: {
      'Add the edges of a file': 'lsf-join kafka load --job follows follows.csv',
      'Follow a log of changes': 'tail -f changes.jsonl | lsf-join kafka load --job follows --changes -',
    },
    common: { ...JOB, ...COLUMN_FLAGS, 'Changes instead of a graph:': ['--changes'] },
  },
  wait: {
    examples: { 'Wait for up to a minute': 'lsf-join kafka wait --job follows --timeout 60' },
    common: { ...JOB, 'How long to wait:': ['--timeout'] },
  },
  export: {
    examples: {
      'Save the result': 'lsf-join kafka export --job follows -o similar.csv',
      'Save the graph': 'lsf-join kafka export --job follows --graph -o graph.csv',
    },
    common: { ...JOB, 'What to write:': ['--output', '--graph'] },
  },
  serve: {
    examples: { 'Answer GET /neighbors/ID': 'lsf-join kafka serve --job follows --port 8080' },
    common: { ...JOB, 'Where to listen:': ['--port', '--host'] },
  },
  match: {
    examples: { 'Run the rounds, once the graph is loaded': 'lsf-join kafka match --job accounts' },
    common: JOB,
  },
  status: {
    examples: { 'See how far behind the job is': 'lsf-join kafka status --job follows' },
    common: { ...JOB, 'What to print:': ['--json'] },
  },
  delete: {
    examples: {
      'Remove a job': 'lsf-join kafka delete --job follows',
      'Retire it, after init --from-job': 'lsf-join kafka delete --job follows --keep-changes',
    },
    common: { ...JOB, 'How to delete:': ['--yes', '--keep-changes'] },
  },
} satisfies Record<string, Guide>;
