/** The host's side of the structs through which a module takes its arguments. The compiler gives their offsets. */

/** Room for one copy of all of a module's structs. */
export const STRUCTS_BYTES = 1024;

export interface Field {
  readonly offset: number;
  readonly bytes: number;
  /** `number`, `array`, or the name of a struct's type. */
  readonly type: string;
  readonly isReadonly: boolean;
}

export interface Layout<Name extends PropertyKey = string> {
  readonly bytes: number;
  readonly fields: Record<Name, Field>;
}

export function layoutsOf(module: WebAssembly.Module): Record<string, Layout> {
  const [section] = WebAssembly.Module.customSections(module, 'layouts');
  return JSON.parse(Buffer.from(section).toString()) as Record<string, Layout>;
}

/** One instance's structs, from `start` in its memory. `All` is the type of the file that declares them. */
export class Structs<All> {
  private readonly layouts: Record<string, Layout>;
  private readonly addresses: Record<string, number> = {};

  constructor(
    private readonly module: WebAssembly.Module,
    readonly memory: WebAssembly.Memory,
    readonly start: number,
  ) {
    this.layouts = layoutsOf(module);
    let end = start;
    for (const { kind, name } of WebAssembly.Module.imports(module)) {
      if (kind === 'global') end = (this.addresses[name] = end) + 8 * Math.ceil(this.layouts[name].bytes / 8);
    }
    if (end > start + STRUCTS_BYTES) throw new Error('the structs have outgrown STRUCTS_BYTES');
  }

  /** Returns the exports of an instance that works on these structs. Those of the module's `parts` replace its own. */
  instantiate(imports: WebAssembly.Imports = {}, parts: readonly WebAssembly.Module[] = []): unknown {
    const all = { ...imports, env: { memory: this.memory }, layouts: this.addresses };
    const instances = [this.module, ...parts].map((module) => new WebAssembly.Instance(module, all));
    return Object.assign({}, ...instances.map(({ exports }) => exports));
  }

  addressOf<Name extends keyof All & string>(name: Name, field: keyof All[Name] & string): number {
    return this.addresses[name] + this.layouts[name].fields[field].offset;
  }

  /** An array must lie in this memory, and is passed by its address. */
  write<Name extends keyof All & string>(name: Name, values: Partial<All[Name]>): void {
    const view = new DataView(this.memory.buffer, this.addresses[name]);
    for (const [key, field] of Object.entries(this.layouts[name].fields)) {
      const given: unknown = values[key as keyof All[Name]];
      if (given !== undefined)
        writeNumber(view, field.offset, field, ArrayBuffer.isView(given) ? given.byteOffset : Number(given));
    }
  }
}

export function writeNumber(view: DataView, at: number, { bytes }: Field, value: number): void {
  if (bytes === 8) view.setFloat64(at, value, true);
  else if (bytes === 4) view.setUint32(at, value, true);
  else view.setUint8(at, value);
}
