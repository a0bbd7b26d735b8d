/** Pinned Python packages, in virtual environments that live in the user's cache and can be deleted. */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { progress, THREADS } from './context.js';
import type { Program } from './process.js';
import { projectFile } from './product.js';

export type Environment = 'batch' | 'spark' | 'pathway' | 'lint';

const requirementsOf = (name: Environment) => projectFile(`bench/peers/requirements/${name}.txt`);

/** The environment's interpreter. It is installed on first use, and again when its pins change. */
export function pythonOf(name: Environment): string {
  const digest = createHash('sha256')
    .update(readFileSync(requirementsOf(name)))
    .digest('hex')
    .slice(0, 12);
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  const folder = join(cache, 'lsf-join', `python-${name}-${digest}`);
  const [python, installed] = [join(folder, 'bin', 'python'), join(folder, 'installed')];
  if (!existsSync(installed)) {
    progress(`installing Python packages into ${folder}`);
    const show = (file: string, ...args: string[]) => execFileSync(file, args, { stdio: ['ignore', 2, 2] });
    show(process.env.PYTHON ?? 'python3', '-m', 'venv', '--clear', folder);
    show(python, '-m', 'pip', 'install', '--quiet', '--requirement', requirementsOf(name));
    writeFileSync(installed, '');
  }
  return python;
}

export function pinnedVersion(name: Environment, packageName: string): string {
  const pins = readFileSync(requirementsOf(name), 'utf8').split('\n');
  const pin = pins.find((line) => line.startsWith(`${packageName}==`));
  if (pin === undefined) throw new Error(`${packageName} is not pinned in ${requirementsOf(name)}`);
  return pin.slice(packageName.length + 2);
}

export function pythonVersion(name: Environment): string {
  return execFileSync(pythonOf(name), ['--version'], { encoding: 'utf8' }).trim();
}

const THREAD_SETTINGS = [
  'OMP_NUM_THREADS',
  'OPENBLAS_NUM_THREADS',
  'RAYON_NUM_THREADS',
  'POLARS_MAX_THREADS',
  'PATHWAY_THREADS',
];

export function peerProgram(
  name: Environment,
  script: string,
  args: readonly string[],
  limit: number,
): Program {
  return {
    command: [pythonOf(name), projectFile(`bench/peers/${script}`), ...args],
    env: Object.fromEntries(THREAD_SETTINGS.map((setting) => [setting, String(THREADS)])),
    limit,
  };
}
