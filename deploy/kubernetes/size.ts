/** `npm run size:manifests [-- lsf]`: sets the manifests' memory from what `plan --json` prints, which it reads on stdin. */
import { writeFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { sizesOf } from './sizes.js';

writeFileSync(
  new URL('base/sizes.yaml', import.meta.url),
  sizesOf(await json(process.stdin), process.argv[2]),
);
