/** Whatever the encoding, the readers see UTF-8. */
import { isAscii, isUtf8 } from 'node:buffer';
import { OptionError } from '../../../schemas/errors.js';

export const UTF8 = 'UTF-8';

/** The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 give away. */
export function markedEncoding(head: Buffer): string | undefined {
  const mark = head.toString('hex', 0, 4);
  if (mark.startsWith('efbbbf')) return UTF8;
  if (mark === 'fffe0000') return 'UTF-32LE';
  if (mark === '0000feff') return 'UTF-32BE';
  if (mark.startsWith('fffe')) return 'UTF-16LE';
  if (mark.startsWith('feff')) return 'UTF-16BE';
  const start = head.subarray(0, 1024);
  const [even, odd] = [0, 1].map((side) => start.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.max(even, odd) < Math.max(2, start.length / 20, 8 * Math.min(even, odd))) return undefined;
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

async function loadIconv() {
  return (await import('iconv-lite')).default;
}

/** Never valid in UTF-8, so the line that could not be decoded is found with the other invalid ones. */
const INVALID = Buffer.of(0xff);

function joined(validParts: string[]): Buffer {
  return Buffer.concat(validParts.flatMap((part) => [INVALID, Buffer.from(part)]).slice(1));
}

export async function* transcoded(chunks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const iconv = await loadIconv();
  const shown = JSON.stringify(encoding);
  if (!iconv.encodingExists(encoding)) {
    throw new OptionError('encoding', `must be an encoding's name, such as windows-1252, not ${shown}`);
  }
  const decoder = iconv.getDecoder(encoding);
  const undecoded = /^(utf-?16|ucs)/i.test(encoding) ? /\p{Cs}/u : /[\p{Cs}\ufffd]/u;
  let held = '';
  for await (const chunk of chunks) {
    const text = held + decoder.write(chunk);
    // A chunk may end between the halves of a surrogate pair.
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield joined(text.slice(0, text.length - held.length).split(undecoded));
  }
  yield joined((held + (decoder.end() ?? '')).split(undecoded));
}

/** Western text has accents here and there. Long runs of high bytes are another script, in another code page. */
const NOT_WESTERN = /[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]/;

const ONE_ENCODING = 'save the file in one encoding';

const UTF8_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Such as `ß“` and `é »`, which are valid UTF-8 by chance. */
const LETTER_AND_PUNCTUATION = /^[^\xc2\xc3\xe2][\x85\x91-\x94\x96\x97\x99\xa0\xab\xae\xb4\xbb]+$/;

function hasUtf8Character(latin1: string): boolean {
  return latin1.match(UTF8_CHARACTER)?.some((bytes) => !LETTER_AND_PUNCTUATION.test(bytes)) ?? false;
}

/** Keeps a text to one encoding. An unmarked one is UTF-8, or Windows-1252 if its first non-ASCII lines are not. */
export class EncodingCheck {
  private guessed = false;

  constructor(private settled: string | undefined) {}

  get encoding(): string {
    return this.settled ?? UTF8;
  }

  get assumed(): boolean {
    return this.guessed;
  }

  /** The lines as UTF-8; undefined if one of them is at fault. */
  async decode(lines: Buffer): Promise<Buffer | undefined> {
    if (isAscii(lines)) return lines;
    if (!this.guessed && isUtf8(lines)) {
      this.settled ??= UTF8;
      return lines;
    }
    if (this.settled !== undefined && !this.guessed) return undefined;
    const text = lines.toString('latin1');
    if (hasUtf8Line(text)) {
      if (!this.guessed) this.settled = UTF8;
      return undefined;
    }
    if (NOT_WESTERN.test(text) || hasUtf8Character(text)) return undefined;
    this.settled = 'Windows-1252';
    this.guessed = true;
    return Buffer.from((await loadIconv()).decode(lines, 'windows-1252'));
  }

  /** Why `decode` refused a single line. */
  faultOf(line: Buffer): string {
    if (this.guessed && isUtf8(line)) return `the line is UTF-8, but an earlier one is not; ${ONE_ENCODING}`;
    if ((this.guessed || this.encoding === UTF8) && hasUtf8Character(line.toString('latin1'))) {
      return `the line mixes UTF-8 with another encoding; ${ONE_ENCODING}, or if it has only one, set --encoding`;
    }
    if (this.settled === undefined) return 'the line is neither UTF-8 nor Windows-1252; set --encoding';
    return `the line is not valid ${this.settled}; if the file has another encoding, set --encoding`;
  }

  /** Gives up a guess of Windows-1252. */
  settleOnUtf8(): void {
    this.settled = UTF8;
    this.guessed = false;
  }
}

function hasUtf8Line(latin1: string): boolean {
  const isCandidate = (line: string) => /[\xc2-\xf4][\x80-\xbf]/.test(line);
  return latin1.split(/[\r\n]/).some((line) => isCandidate(line) && isUtf8(Buffer.from(line, 'latin1')));
}
