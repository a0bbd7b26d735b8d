/** The pages of the manual, and the commands that they show. */
import { readdirSync, readFileSync } from 'node:fs';

export const ROOT = new URL('../../', import.meta.url);
export const PAGES = [
  'README.md',
  ...readdirSync(new URL('docs', ROOT)).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export const textOf = (page) => readFileSync(new URL(page, ROOT), 'utf8');

/** Each `{command, shown}` of a page, but for the blocks that need a broker, a server or the checkout. */
export function samplesOf(page) {
  return [...textOf(page).matchAll(/^```console\n(.*?)^```/gms)]
    .filter(([, block]) => !/^\$ (.*lsf-join kafka|curl|npm) /m.test(block))
    .flatMap(([, block]) => [...block.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)])
    .map(([, command, shown]) => ({ command, shown }));
}
