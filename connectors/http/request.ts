/** Reads a request's address strictly. A lenient reader would turn a broken escape into another node's id. */
import { InputError } from '../../schemas/errors.js';
import { idFault } from '../../schemas/ids.js';
import { quoted } from '../wording.js';

export const LIMITS = { rows: 100_000, nodes: 1000, headerBytes: 2 ** 16 };

export const BAD_ESCAPE = 'the address is not percent-encoded UTF-8';

export class Address {
  readonly path: string;
  private readonly parameters: [name: string, value: string][] = [];

  constructor(url: string, allowed: readonly string[]) {
    const mark = url.indexOf('?');
    this.path = mark < 0 ? url : url.slice(0, mark);
    for (const part of mark < 0 ? [] : url.slice(mark + 1).split('&')) {
      if (part === '') continue;
      const equals = part.includes('=') ? part.indexOf('=') : part.length;
      const name = decodedField(part.slice(0, equals));
      if (!allowed.includes(name))
        throw new InputError(`${quoted(name)} is not a parameter here: it takes ${allowed.join(' and ')}`);
      this.parameters.push([name, decodedField(part.slice(equals + 1))]);
    }
  }

  get limit(): number | undefined {
    const text = this.one('limit');
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= LIMITS.rows) return Number(text);
    throw new InputError(`limit must be a whole number from 1 to ${LIMITS.rows}, not ${quoted(text)}`);
  }

  all(wanted: string): string[] {
    return this.parameters.filter(([name]) => name === wanted).map(([, value]) => value);
  }

  one(name: string): string | undefined {
    const values = this.all(name);
    if (values.length > 1) throw new InputError(`${name} must be given only once`);
    return values.at(0);
  }
}

const decodedField = (text: string) => decoded(text.includes('+') ? text.replaceAll('+', ' ') : text);

export function decoded(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch {
    throw new InputError(BAD_ESCAPE);
  }
}

export function checkedNode(id: string | undefined): string {
  const fault = idFault(id);
  if (fault !== undefined) throw new InputError(`the node ${fault}`);
  return id as string;
}
