/**
 * Runs the routines of a top-k join. As WebAssembly they are fast from the first change, where JavaScript waits for the
 * JIT compiler, but their arrays must move into the module's memory. A small or a large task keeps to JavaScript.
 */
import { Mirror, type Root } from '../../wasm/mirror.js';
import { addressSpaceLimit, optimizedModule } from '../../wasm/module.js';
import { growth, questions } from './routines/host.js';
import { report } from './routines/journal.js';
import type { Join } from './routines/structs.js';
import { refill, update } from './routines/update.js';
import type { Scope } from './scope.js';

/** Of a task's arrays, without its stored overlaps. The most is shared among a job's partitions, since one worker may run them all. */
const BYTES = { least: 2 ** 18, most: 2 ** 27 };

interface Exports {
  update(join: number, way: number): void;
  refill(join: number, node: number): void;
  report(journal: number, record: number, most: number): number;
}

interface Instance {
  readonly mirror: Mirror;
  readonly exports: Exports;
  readonly join: Root;
  readonly journal: Root;
}

let compiled: WebAssembly.Module | undefined;

export class LiveKernel {
  private instance: Instance | undefined = undefined;
  private leastBytes: number;
  private readonly mostBytes: number;
  /** More than any one call can take. */
  private readonly headroom: number;
  private readonly memoryBytes: number;

  constructor(
    private readonly join: Join,
    { tuning, partitions }: Scope,
    overlapBytes: number,
  ) {
    const { least, most } = tuning.kernelBytes ?? { least: BYTES.least, most: BYTES.most / partitions };
    [this.leastBytes, this.mostBytes, this.headroom] = [least, most, 3 * most + 2 ** 20];
    // An array that grows lies beside its copy for a moment, and leaves a gap.
    this.memoryBytes = this.headroom + 2 * most + 3 * overlapBytes + 2 ** 20;
  }

  /** Moves the arrays now, and not in the next call. */
  warm(): void {
    this.enter('join');
  }

  update(way: number): void {
    const instance = this.enter('join');
    if (instance) instance.exports.update(instance.join.struct.start, way);
    else update(this.join, way);
    instance?.mirror.copyOut(instance.join);
  }

  refill(node: number): void {
    const instance = this.enter('join');
    if (instance) instance.exports.refill(instance.join.struct.start, node);
    else refill(this.join, node);
    instance?.mirror.copyOut(instance.join);
  }

  report(record: number, most: number): number {
    const instance = this.enter('journal');
    if (instance === undefined) return report(this.join.journal, record, most);
    const next = instance.exports.report(instance.journal.struct.start, record, most);
    instance.mirror.copyOut(instance.journal);
    return next;
  }

  /** The instance, ready for a call, if that is to go there. */
  private enter(root: 'join' | 'journal'): Instance | undefined {
    const bytes = roughBytesOf(this.join);
    if (bytes <= this.mostBytes && (this.instance || bytes >= this.leastBytes)) {
      try {
        const instance = (this.instance ??= this.instantiate());
        instance.mirror.copyIn(root === 'join' ? instance.join : instance.journal);
        if (instance.mirror.top < this.memoryBytes - this.headroom) return instance;
      } catch (error) {
        // There is no memory for it, or this process forbids code from strings.
        if (!(error instanceof RangeError || error instanceof EvalError)) throw error;
      }
      this.leastBytes = Infinity;
    }
    this.instance?.mirror.moveOut();
    return (this.instance = undefined);
  }

  private instantiate(): Instance {
    if (addressSpaceLimit() < Infinity) throw new RangeError('the addresses are left to the batch kernel');
    const module = (compiled ??= optimizedModule('#live-module'));
    const mirror = new Mirror(module, this.memoryBytes);
    const [join, journal] = [mirror.add(this.join, 'Join'), mirror.add(this.join.journal, 'Journal')];
    const imports = {
      env: { memory: mirror.memory },
      math: { pow: Math.pow },
      questions: imported(questions, mirror),
      growth: imported(growth, mirror, join),
    };
    const exports = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
    return { mirror, exports, join, journal };
  }
}

function roughBytesOf({ index, lists }: Join): number {
  const { rows, roles, frequencies } = index.store;
  return 8 * rows.cells.length + 5 * lists.cells.length + 80 * roles.length + 16 * frequencies.length;
}

type HostFunction = (owner: never, a: number, b: number, c: number, d: number) => unknown;

/** For the module to call, with a struct's address in place of its owner. Given a root, they may read and change it. */
function imported(
  functions: Record<string, HostFunction>,
  mirror: Mirror,
  root?: Root,
): WebAssembly.ModuleImports {
  const entries = Object.entries(functions).map(([name, run]) => {
    const call = (address: number, a: number, b: number, c: number, d: number) => {
      if (root) mirror.copyOut(root);
      const result = run(mirror.ownerAt(address) as never, a, b, c, d);
      if (root) mirror.copyIn(root);
      return result;
    };
    return [name, call] as const;
  });
  return Object.fromEntries(entries);
}
