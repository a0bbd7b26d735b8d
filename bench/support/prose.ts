import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { projectFile } from './product.js';
import { pythonOf } from './python.js';

const DOCUMENTED = /\.(md|py|pyi|ts|js)$/;
const COMMENT_MARKS = /^[\s*#/>-]+/;
const FOUR_WORDS = /(?:[a-z]+[,.]? ){3}[a-z]/i;
const PLAIN_AND_SHORT = /^[ -~]{20,120}$/;

/** Distinct lines of real text, from the manuals and comments of the pinned packages, in a fixed order. */
export function linesOfProse(count: number): string[] {
  const lines = new Set<string>();
  for (const folder of [join(dirname(pythonOf('batch')), '../lib'), projectFile('node_modules')]) {
    const files = readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && DOCUMENTED.test(entry.name))
      .map((entry) => join(entry.parentPath, entry.name));
    for (const file of files.sort()) {
      for (const line of readFileSync(file, 'utf8').split('\n')) {
        const text = line.replace(COMMENT_MARKS, '').trimEnd();
        if (PLAIN_AND_SHORT.test(text) && FOUR_WORDS.test(text) && lines.add(text).size === count)
          return [...lines];
      }
    }
  }
  throw new Error(`the installed packages have only ${lines.size} lines of prose`);
}
