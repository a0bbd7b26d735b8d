/** Holds the rows on the public graphs to the release's, byte for byte. It takes minutes, so `npm test` leaves it out. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { commandOf, hasRelease, NO_RELEASE, releaseBuild, TODAY } from '../../bench/support/release.js';
import { expectedAnswers, hasSharedData, sharedFile } from '../support/shared-data.js';

// No answer is on file for this graph.
const MORE = [{ file: 'web-NotreDame.txt.gz', options: '--top-k 10' }];
const DIGEST = `let hash = crypto.createHash('sha256'), lines = 0;
  process.stdin.on('data', (bytes) => { hash.update(bytes); for (const byte of bytes) if (byte === 10) lines++; })
    .on('end', () => console.log(lines - 1, hash.digest('hex')));`;

/** The number of rows, and the digest of their sorted lines. */
async function digestOf(build, args) {
  const script = '"$0" "$@" | LC_ALL=C sort | "$0" -e "$DIGEST"';
  const command = [process.execPath, commandOf(build), 'join', '--quiet', ...args];
  const { stdout } = await promisify(execFile)('bash', ['-o', 'pipefail', '-c', script, ...command], {
    env: { ...process.env, DIGEST },
  });
  return stdout.trim();
}

async function compare(builds) {
  for (const { file, options } of [...expectedAnswers(), ...MORE]) {
    // Under auto the planner's choice, and its filter, must be the same too.
    for (const strategy of ['exact', 'auto']) {
      const args = [sharedFile(file), ...options.split(' '), '--strategy', strategy];
      const [release, today] = await Promise.all(builds.map((build) => digestOf(build, args)));
      const finding =
        today === release ? `the same ${parseInt(today)} rows` : `DIFFERS: ${today}, not ${release}`;
      console.log(`${file} ${args.slice(1).join(' ')}: ${finding}`);
      if (today !== release) process.exitCode = 1;
    }
  }
}

if (!hasRelease) console.log(`Skipped: ${NO_RELEASE}.`);
else if (!hasSharedData) console.log('Skipped: ../shared/data is absent.');
else await compare([await releaseBuild(), TODAY]);
