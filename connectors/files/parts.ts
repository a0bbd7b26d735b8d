/** The files that a name stands for. A folder or a glob is one table in parts, as Spark, Hive and pandas write it. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../schemas/errors.js';
import { nameOf } from './byte-source.js';
import { commonest } from './detect/sample.js';
import { causeOf } from './system-error.js';

/** A folder called `name=value` gives that column to the files under it. */
export interface Partition {
  readonly name: string;
  readonly value: string | undefined;
}

export interface Input {
  readonly name: string;
  /** True for a glob too. */
  readonly isFolder: boolean;
  readonly paths: readonly string[];
}

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';
/** Such as `_SUCCESS`, `.part-0.crc` and `_temporary`, but not the partition `_id=7`. */
const BOOKKEEPING = /^(\.|_[^=]*$)|\$folder\$$/;

export async function findInput(path: string): Promise<Input> {
  const name = nameOf(path);
  const isGlob = /[*?[{]/.test(path) && !existsSync(path);
  if (!isGlob && (path === '-' || !isFolder(path))) return { name, isFolder: false, paths: [path] };
  try {
    const paths = (isGlob ? await matchesOf(path) : [path]).flatMap(filesUnder).sort(inNaturalOrder);
    if (paths.length === 0) throw new Error(isGlob ? 'no file matches' : 'the folder has no files');
    if (!isGlob) refuseMixedKinds(path, paths);
    return { name, isFolder: true, paths: [...new Set(paths)] };
  } catch (error) {
    throw new InputError(`cannot read ${name}: ${causeOf(error)}`);
  }
}

export function partitionsOf(path: string): Partition[] {
  return path
    .split(/[/\\]/)
    .slice(0, -1)
    .flatMap((folder) => {
      const at = folder.indexOf('=');
      if (at < 1) return [];
      const value = unescaped(folder.slice(at + 1));
      return [{ name: unescaped(folder.slice(0, at)), value: value === HIVE_NULL ? undefined : value }];
    });
}

function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    // The reader reports an input that cannot be opened.
    return false;
  }
}

async function matchesOf(pattern: string): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  const matches = await glob(pattern, {
    onlyFiles: false,
    expandDirectories: false,
    absolute: pattern.startsWith('/'),
  });
  return matches.filter((match) => !BOOKKEEPING.test(basename(match)) || basename(pattern).startsWith('_'));
}

function filesUnder(path: string): string[] {
  if (!isFolder(path)) return [path];
  const names = readdirSync(path);
  // Such a folder keeps the files of rows that have since been deleted.
  if (names.includes('_delta_log') || names.includes('.hoodie')) {
    throw new Error('it is a Delta Lake or Hudi table, whose files may be out of date; export it as Parquet');
  }
  return names.filter((name) => !BOOKKEEPING.test(name)).flatMap((name) => filesUnder(join(path, name)));
}

/** A data set's folder often has a README or other tables beside the edges. */
function refuseMixedKinds(folder: string, paths: readonly string[]): void {
  const kindOf = (path: string) => /\.([a-z]+\d?)(\.gz)?$/i.exec(basename(path))?.[1].toLowerCase() ?? '';
  const other = paths.find((path) => kindOf(path) !== kindOf(paths[0]));
  if (other === undefined) return;
  const kind = commonest(paths.map(kindOf).filter((each) => each !== 'md' && each !== ''));
  const example =
    paths.find((path) => kindOf(path) === kind)?.replace(/^.*?(\.[a-z]+\d?(\.gz)?)$/i, '$1') ?? '.csv';
  const kinds = `it has files of several kinds, such as ${basename(paths[0])} and ${basename(other)}`;
  throw new Error(
    `${kinds}; name the files to read, or give a glob such as '${join(folder, '**', `*${example}`)}'`,
  );
}

/** `part-2` comes before `part-10`, so that lines are numbered in the order in which they were written. */
function inNaturalOrder(one: string, other: string): number {
  const [a, b] = [one, other].map((path) => path.replace(/\d+/g, (digits) => digits.padStart(20, '0')));
  return a < b ? -1 : Number(a > b);
}
