// Compiles AssemblyScript, and stores the offsets of its structs' fields in the module, for pipeline/wasm/structs.ts.
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { CommonFlags, ElementKind } from 'assemblyscript';
import asc from 'assemblyscript/asc';
import { InvertLoops } from './invert-loops.js';

/** Of the files that are TypeScript too: those whose interfaces are structs, and those whose functions are inlined. */
const HAS_STRUCTS = /\/(layouts|formula|list-reads|structs|assembly\/host)\.ts$/;
const INLINED = /\/(formula|top-k-list|weight-grid)\.ts$/;

/** Reads a file, and respells what only one of the two languages allows. */
async function readSource(name, folder) {
  const text = await readFile(resolve(folder, name), 'utf8').catch(() => null);
  if (text === null) return null;
  let source = text
    .replace(/^import [^;]*\/portable\.js';$/m, '')
    .replace(/^import [^;]*\.js';$/gm, (line) =>
      line
        .replaceAll('type ', '')
        .replace(/\.\/(host|entries)\.js/, './assembly/host')
        .replace('.js', ''),
    )
    .replace(/^ *\/\/ (@inline|@external\(.*\))$/gm, '$1');
  if (INLINED.test(name)) source = source.replace(/^(export )?function/gm, '@inline $&');
  if (!HAS_STRUCTS.test(name)) return source;
  return source
    .replace(/^(export )?interface/gm, '@unmanaged $1class')
    .replace(
      /^export declare const (\w+): (\w+);$/gm,
      "@external('layouts', '$1') declare const $1At: usize; export const $1 = changetype<$2>($1At);",
    );
}

function fieldOf({ memoryOffset, type, prototype }) {
  const { name = 'number' } = type.classReference ?? {};
  return {
    offset: memoryOffset,
    bytes: type.byteSize,
    type: name.startsWith('Column<') ? 'array' : name,
    isReadonly: prototype.fieldDeclaration.is(CommonFlags.Readonly),
  };
}

/** Stores a layout under the name of each struct's type, and of each constant that has it. */
class StoreLayouts {
  afterCompile(module) {
    const layouts = {};
    const files = [...this.program.filesByName.values()].filter(({ source }) =>
      HAS_STRUCTS.test(source.normalizedPath),
    );
    for (const member of files.flatMap(({ members }) => [...members.values()])) {
      const struct =
        member.kind === ElementKind.Global ? member.type.classReference : member.instances?.get('');
      if (struct?.kind !== ElementKind.Class) continue;
      const fields = {};
      for (const [name, { instance }] of struct.members)
        if (instance?.memoryOffset >= 0) fields[name] = fieldOf(instance);
      layouts[member.name] = { bytes: struct.nextMemoryOffset, fields };
    }
    module.addCustomSection('layouts', Buffer.from(JSON.stringify(layouts)));
  }
}

/** No address wraps round into the first KiB, so a small offset can be part of a load. `--memoryBase` turns that off. */
class FoldOffsets {
  afterCompile() {
    this.binaryen.setLowMemoryUnused(true);
  }
}

/** What pipeline/wasm/assembly exports is global in every module, like the built-in types. */
export async function compileWasm(source, outFile, flags) {
  const { error, stderr } = await asc.main(
    [
      ...[source, '--outFile', outFile, '-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort='],
      ...[
        '--lib',
        'pipeline/wasm/assembly',
        '--importMemory',
        '--noExportMemory',
        ...flags,
        ...(process.env.NAMES ? ['--debug'] : []),
      ],
    ],
    { readFile: readSource, transforms: [InvertLoops, StoreLayouts, FoldOffsets] },
  );
  if (error) throw new Error(`${stderr}`, { cause: error });
}
