/** The release and today's build, side by side. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe } from 'vitest';
import { commandOf, hasRelease, onRelease, releaseBuild, TODAY } from '../../../bench/support/release.js';

// At import, where no time limit applies to the first build.
export const RELEASE = hasRelease ? await releaseBuild() : undefined;

export const describeOnRelease = (title, suite) => describe.skipIf(!hasRelease)(onRelease(title), suite);

/** Resolves to `[the release's, today's]`. */
export const withBoth = (work) => Promise.all([RELEASE, TODAY].map((build) => work(build)));

/** Starts a build's command. `finished` resolves to `{code, stdout, stderr}`. */
export function startOn(build, args, { cwd, env } = {}) {
  const child = spawn(process.execPath, [commandOf(build), ...args.map(String)], {
    cwd,
    env: { ...process.env, ...env },
    // So that a command that waits for ever does not outlive its test.
    timeout: 200_000,
    killSignal: 'SIGKILL',
  });
  // A command that refuses its input stops reading it.
  child.stdin.on('error', () => {});
  const printed = { stdout: '', stderr: '' };
  for (const name in printed) child[name].setEncoding('utf8').on('data', (chunk) => (printed[name] += chunk));
  const finished = once(child, 'close').then(([code]) => ({ code, ...printed }));
  return { child, printed, finished };
}

export function runOn(build, args, { input = '', ...options } = {}) {
  const { child, finished } = startOn(build, args, options);
  child.stdin.end(input);
  return finished;
}
