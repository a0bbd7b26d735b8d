/** Zip archives, which is what SciPy's .npz and Excel's .xlsx are. */
import type { Entry, ZipFile } from 'yauzl';
import { InputError } from '../../../schemas/errors.js';
import { readWhole, type ByteSource } from '../byte-source.js';
import type { GraphFile } from '../formats/context.js';
import type { Archive } from './archive-entries.js';
import { unreadable } from './columnar.js';

export async function* readArchive(file: GraphFile, source: ByteSource): AsyncGenerator<number> {
  const { fromBufferPromise, openPromise } = (await import('yauzl')).default;
  const { seekable } = source;
  const whole = seekable ? seekable.path : await readWhole(source);
  let zip: ZipFile | undefined;
  let form = 'an Excel workbook or an .npz';
  try {
    zip = await (typeof whole === 'string'
      ? openPromise(whole, { autoClose: false })
      : fromBufferPromise(whole));
    const archive = await archiveOf(zip);
    const names = [...archive.sizes.keys()];
    if (archive.sizes.has('xl/workbook.xml')) {
      form = 'an Excel workbook';
      yield* (await import('./workbook.js')).readWorkbook(file, archive, whole);
    } else if (names.length > 0 && names.every((name) => name.endsWith('.npy'))) {
      form = 'an .npz';
      yield* (await import('./npz.js')).readNpz(file, archive);
    } else {
      const isSheet = archive.sizes.has('content.xml') || archive.sizes.has('xl/workbook.bin');
      const kind = isSheet
        ? 'a spreadsheet of another kind; save it as .xlsx or CSV'
        : 'a zip archive; unpack it';
      throw new InputError(`${source.name} is ${kind}`);
    }
  } catch (error) {
    throw unreadable(file, form, error);
  } finally {
    zip?.close();
  }
}

async function archiveOf(zip: ZipFile): Promise<Archive> {
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
  return {
    sizes: new Map([...entries].map(([name, entry]) => [name, entry.uncompressedSize])),
    async read(name) {
      const entry = entries.get(name);
      if (entry === undefined) throw new Error(`it has no ${name}`);
      const bytes = Buffer.allocUnsafeSlow(entry.uncompressedSize);
      let filled = 0;
      for await (const chunk of await zip.openReadStreamPromise(entry))
        filled += (chunk as Buffer).copy(bytes, filled);
      return bytes;
    },
  };
}
