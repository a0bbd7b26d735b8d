import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { commandOf, TODAY } from '../../bench/support/release.js';

const FLAG = '--disable-wasm-trap-handler';
const input = Array.from({ length: 20_000 }, (_, edge) => `${edge >> 2}\t${(edge * 7) % 3001}\n`).join('');

function joinWithin(kilobytes, NODE_OPTIONS = '') {
  const command = [
    process.execPath,
    commandOf(TODAY),
    'join',
    '-',
    '--top-k',
    '3',
    '--threads',
    '2',
    '--quiet',
  ];
  const options = { input, encoding: 'utf8', env: { ...process.env, NODE_OPTIONS } };
  return spawnSync('bash', ['-c', `ulimit -v ${kilobytes}; exec "$0" "$@"`, ...command], options);
}

describe.runIf(process.platform === 'linux' && process.allowedNodeEnvironmentFlags.has(FLAG))(
  'in 4 GB of addresses',
  () => {
    test('join runs without guard regions', () => {
      const rowsOf = ({ stdout }) => stdout.split('\n').sort();
      const limited = joinWithin(4e6, FLAG);
      expect([limited.status, limited.stderr]).toEqual([0, '']);
      expect(rowsOf(limited)).toEqual(rowsOf(joinWithin('hard')));
    });

    test('join says what to do where Node wants them', () => {
      const { status, stderr } = joinWithin(4e6);
      // Newer versions of Node do without them by themselves.
      if (status !== 0) expect(stderr).toContain(`NODE_OPTIONS=${FLAG}`);
      else expect(stderr).toBe('');
    });
  },
);
