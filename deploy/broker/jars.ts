/** The jars of Apache Kafka, or of any POM, resolved by Maven once and kept in the user's cache. */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const run = promisify(execFile);
const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
const LEAST_JAVA = 17;

function jarFolder(name = 'kafka', pom = POM): string {
  const digest = createHash('sha256').update(readFileSync(pom)).digest('hex').slice(0, 12);
  return join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'lsf-join', `${name}-${digest}`);
}

/** What a tool prints for `-version`, or nothing where it does not run. */
async function versionOf(tool: string): Promise<string> {
  const { stdout, stderr } = await run(tool, ['-version']).catch(() => ({ stdout: '', stderr: '' }));
  return stdout + stderr;
}

/** Java must be there, and Maven too until the jars are cached. */
export async function canRunOnJava(): Promise<boolean> {
  const java = Number(/version "(\d+)/.exec(await versionOf('java'))?.[1]);
  return java >= LEAST_JAVA && (existsSync(jarFolder()) || (await versionOf('mvn')) !== '');
}

export async function kafkaClassPath(): Promise<string> {
  return join(await jarsOf('kafka', POM), '*');
}

/** The folder of a POM's dependencies. */
export async function jarsOf(name: string, pom: string): Promise<string> {
  const folder = jarFolder(name, pom);
  if (!existsSync(folder)) await resolveJars(pom, folder);
  return folder;
}

/** The folder appears whole or not at all, also when two runs race. */
async function resolveJars(pom: string, folder: string): Promise<void> {
  process.stderr.write(`Resolving jars into ${folder} (once)\n`);
  mkdirSync(dirname(folder), { recursive: true });
  const partial = mkdtempSync(`${folder}-`);
  try {
    const settings = ['-DincludeScope=runtime', `-DoutputDirectory=${partial}`];
    await run('mvn', ['--batch-mode', '--quiet', '--file', pom, COPY_DEPENDENCIES, ...settings]);
    renameSync(partial, folder);
  } catch (error) {
    if (existsSync(folder)) return;
    const { stdout, message } = error as Error & { stdout?: string };
    throw new Error(`Maven could not resolve the jars of ${pom}: ${stdout ?? message}`, { cause: error });
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}
