/** The release that today's code is held to: built once from the project's history, and kept in the user's cache. */
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const run = promisify(execFile);

/** 0.1.0 */
const COMMIT = '1875e899bd94451bb2fabce97fc23eaff4b7b044';

/** A build is the folder of its package. This one is today's. */
export const TODAY = fileURLToPath(new URL('../../', import.meta.url));

export const commandOf = (build: string) => join(build, 'dist/cli.cjs');

/** False without git, and in a shallow clone or a tarball. */
export const hasRelease = spawnSync('git', ['cat-file', '-e', COMMIT], { cwd: TODAY }).status === 0;

export const NO_RELEASE = `the release, commit ${COMMIT.slice(0, 7)}, is not in this copy's history`;

/** A suite's title, which says so when the suite is skipped. */
export const onRelease = (title: string) => (hasRelease ? title : `${title} (skipped: ${NO_RELEASE})`);

export async function releaseBuild(): Promise<string> {
  // The saved bytecode and the native dependencies fit only the Node that built them.
  const name = ['release', COMMIT.slice(0, 12), process.version, process.platform, process.arch].join('-');
  const folder = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'lsf-join', name);
  if (!existsSync(folder)) await buildInto(folder);
  return folder;
}

/** The folder appears whole or not at all, also when two runs race. */
async function buildInto(folder: string): Promise<void> {
  process.stderr.write(`Building the release into ${folder} (once)\n`);
  mkdirSync(dirname(folder), { recursive: true });
  const partial = mkdtempSync(`${folder}-`);
  const archive = join(partial, 'source.tar');
  const inside = { cwd: partial };
  const npm = (...args: string[]) =>
    run('npm', [...args, '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'], inside);
  try {
    await run('git', ['archive', '--output', archive, COMMIT], { cwd: TODAY });
    await run('tar', ['-xf', archive], inside);
    await npm('ci', '--include=dev');
    await run(process.execPath, ['scripts/build.js', '--types'], inside);
    await npm('prune', '--omit=dev');
    renameSync(partial, folder);
  } catch (error) {
    if (existsSync(folder)) return;
    throw new Error(`the release could not be built: ${(error as Error).message}`, { cause: error });
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}
