import { mix } from '../../pipeline/similarity/ids/hash.js';

const ONSETS = 'b ch d f g h j k l m n p r s sh st t v w br tr'.split(' ');
const RHYMES = 'a an ar e el en er i in is o on or u us ey ill ann ott'.split(' ');
const ENDINGS = ['', '', '', '', ' ltd', ' inc', ' and sons', ' group', ' international'];

/** Made-up names of two words, of which some are far commoner than others, and a list of the same names with a slip each. */
export function madeUpNames(count: number): [names: string[], misspelt: string[]] {
  let draws = 0;
  const draw = () => mix(++draws) / 2 ** 32;
  const pick = (parts: readonly string[]) => parts[Math.floor(parts.length * draw() ** 2)];
  const word = () =>
    Array.from({ length: 2 + Math.round(draw()) }, () => pick(ONSETS) + pick(RHYMES)).join('');
  const names = Array.from({ length: count }, () => `${word()} ${word()}${pick(ENDINGS)}`);
  const misspelt = names.map((name) => {
    const at = 1 + Math.floor(draw() * (name.length - 2));
    return name.slice(0, at) + name.slice(at + 1);
  });
  return [names, misspelt.reverse()];
}
