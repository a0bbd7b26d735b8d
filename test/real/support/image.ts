/** The image from deploy/Dockerfile: with Docker where an engine answers, and otherwise with buildah, as root. */
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { dockerAnswers } from '../../../deploy/broker/container.js';
import { execute } from './programs.js';

const TAG = 'lsf-join:test';
const BASE = 'docker.io/library/node:24-bookworm-slim';
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'lsf-join');
const LARGE = { maxBuffer: 2 ** 26 };

/** Stands in for the base image, so that no image registry is needed: Debian, and Node 24 and npm from npm's registry. */
async function baseFolder() {
  const folder = join(CACHE, 'node-24-bookworm');
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const root = mkdtempSync(`${folder}-`);
  await execute('debootstrap', ['--variant=minbase', '--include=libatomic1', 'bookworm', root], LARGE);
  for (const [name, target] of [
    [`node-linux-${process.arch}@24`, 'usr/local'],
    ['npm@11', 'usr/local/lib/npm'],
  ]) {
    const archive = join(
      root,
      (await execute('npm', ['pack', '--silent', name], { cwd: root })).stdout.trim(),
    );
    mkdirSync(join(root, target), { recursive: true });
    await execute('tar', ['-xzf', archive, '--strip-components=1', '-C', join(root, target)]);
    rmSync(archive);
  }
  symlinkSync('../lib/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));
  await execute('chmod', ['755', root]);
  renameSync(root, folder);
  return folder;
}

async function withBuildah({ folder, file }) {
  const own = ['--root', join(folder, 'images'), '--runroot', join(folder, 'run'), '--storage-driver', 'vfs'];
  const buildah = async (...args) => (await execute('buildah', [...own, ...args], LARGE)).stdout.trim();
  const base = await buildah('from', 'scratch');
  await buildah('copy', base, await baseFolder(), '/');
  await buildah('config', '--env', 'PATH=/usr/local/bin:/usr/bin:/bin', base);
  await buildah('commit', '--rm', '--disable-compression', base, BASE);

  // The build gets its packages where this machine does.
  const [registry, authorities] = await Promise.all(
    ['registry', 'cafile'].map(async (name) => (await execute('npm', ['config', 'get', name])).stdout.trim()),
  );
  const trusted = [authorities, process.env.NODE_EXTRA_CA_CERTS].find((path) => path && existsSync(path));
  if (trusted) cpSync(trusted, file('ca.pem'), { dereference: true });
  const npmrc = file(
    'npmrc',
    `registry=${registry}\naudit=false\nupdate-notifier=false\n${trusted ? 'cafile=/root/ca.pem' : ''}`,
  );
  const mounts = [
    '-v',
    `${npmrc}:/root/.npmrc:ro`,
    ...(trusted ? ['-v', `${file('ca.pem')}:/root/ca.pem:ro`] : []),
  ];
  await buildah(
    'bud',
    '--isolation',
    'chroot',
    '--pull-never',
    ...mounts,
    '-f',
    'deploy/Dockerfile',
    '-t',
    TAG,
    '.',
  );
  const container = await buildah('from', '--pull-never', TAG);
  const { Entrypoint } = JSON.parse(await buildah('inspect', '--type', 'image', TAG)).OCIv1.config;
  return (args) => [
    'buildah',
    [...own, 'run', '--isolation', 'chroot', container, '--', ...Entrypoint, ...args],
  ];
}

/** Resolves to a function that gives the program and arguments that run the image with those arguments. */
export async function buildImage(scratch) {
  if (!(await dockerAnswers())) return withBuildah(scratch);
  await execute('docker', ['build', '-f', 'deploy/Dockerfile', '-t', TAG, '.'], LARGE);
  return (args) => ['docker', ['run', '--rm', '--network', 'host', TAG, ...args]];
}
