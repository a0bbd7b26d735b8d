/** Several dimensions in one field. */

/** As Python, JSON, NumPy and PostgreSQL print a list, a tuple or a set. */
const BRACKETED = /^(\[.*\]|\{.*\}|\(.*,.*\))$/s;
const QUOTED = /'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"/sy;

export const isBracketed = (text: string) => BRACKETED.test(text);

/** The items, trimmed and without the empty ones. Brackets around the list, and then quotes around an item, are dropped. */
export function splitList(text: string, separator: string): string[] {
  // `[a]|[b]` is two items, each with brackets of its own.
  const enclosed = isBracketed(text) && (/^.\s*['"]/.test(text) || !/[[\]{}()]/.test(text.slice(1, -1)));
  if (enclosed) return bracketedItems(text.slice(1, -1), separator);
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

function bracketedItems(text: string, separator: string): string[] {
  const items: string[] = [];
  for (let at = 0; at < text.length;) {
    while (/\s/.test(text.charAt(at))) at++;
    QUOTED.lastIndex = at;
    const quoted = QUOTED.exec(text);
    const next = text.indexOf(separator, quoted ? QUOTED.lastIndex : at);
    const end = next < 0 ? text.length : next;
    // NumPy breaks a long list into lines, with no other separator.
    if (quoted) items.push(quoted[0].slice(1, -1).replace(/\\(['"\\])/g, '$1'));
    else items.push(text.slice(at, end).trim());
    at =
      quoted && text.slice(QUOTED.lastIndex, end).trim() !== '' ? QUOTED.lastIndex : end + separator.length;
  }
  return items.filter((item) => item !== '');
}

/** The separator, if these distinct dimensions look like lists: the same items turn up in several of them. */
export function likelyListSeparator(dimensions: readonly string[]): string | undefined {
  const bracketed = dimensions.filter(isBracketed);
  // `{9f2c-41d0}` and `[deleted]` are ids.
  if (bracketed.length > dimensions.length / 2)
    return [',', ' '].find((separator) => bracketed.some((text) => text.includes(separator)));
  return ['|', ';', ',', ' '].find((separator) => {
    const lists = dimensions.map((text) => splitList(text, separator));
    const several = lists.filter((items) => items.length > 1);
    if (several.length === 0 || several.length < dimensions.length / 5) return false;
    const items = lists.flat();
    const recurs = new Set(items).size < items.length;
    if (separator === '|' || separator === ';') return recurs || several.length > 1;
    // `Lee, Ann` and `green tea` are names. The items of a list are numbers, or come in any place.
    const firsts = new Set(lists.map(([first]) => first));
    const moving = several.filter((list) => list.slice(1).some((item) => firsts.has(item)));
    if (separator === ',') return recurs && moving.length >= several.length / 4;
    return several.every((list) => list.every((item) => /^\w*\d$/.test(item)));
  });
}
