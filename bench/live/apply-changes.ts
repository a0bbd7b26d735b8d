/** A program that applies changes one at a time through one build's library, and prints what they cost as JSON. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Library from '../../index.js';

export interface Trial {
  readonly build: string;
  readonly graph: string;
  /** JSON Lines. */
  readonly changes: string;
  readonly options: Library.WatchOptions;
  /** It stops early after this much processor time. */
  readonly seconds: number;
}

export interface Applied {
  readonly changes: number;
  readonly cpuSeconds: number;
  readonly rows: number;
  /** Changes for each processor second over the later half, when the JIT compiler has done its work. */
  readonly warmRate: number;
}

const trial = JSON.parse(process.argv[2]) as Trial;
const { watch } = (await import(pathToFileURL(join(trial.build, 'dist/index.js')).href)) as typeof Library;
const changes = readFileSync(trial.changes, 'utf8')
  .trimEnd()
  .split('\n')
  .map((line) => JSON.parse(line) as Library.Change);
const watcher = await watch(trial.graph, trial.options);

const start = process.cpuUsage();
const spent = () =>
  Object.values(process.cpuUsage(start)).reduce((sum: number, part: number) => sum + part) / 1e6;
const marks: number[] = [];
let [done, rows] = [0, 0];
for (; done < changes.length; done++) {
  if (done % 100 === 0 && marks[marks.push(spent()) - 1] >= trial.seconds) break;
  rows += watcher.apply(changes[done]).length;
}
const [cpuSeconds, half] = [spent(), marks.length >> 1];
const warmRate = (done - 100 * half) / (cpuSeconds - marks[half]);
console.log(JSON.stringify({ changes: done, cpuSeconds, rows, warmRate } satisfies Applied));
