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
/**
 * A call cannot stop half way, so it starts with this many times those bytes free. At worst it lengthens every list,
 * and keeps what each was. Every array that grows lies beside its copy for a moment, and leaves a gap.
 */
const HEADROOM = 8;
/** A memory is made for at least this many times the least bytes. A small task swings by that much as unused ids come and go. */
const SWING = 4;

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

type RootName = 'join' | 'journal';

let compiled: WebAssembly.Module | undefined;

export class LiveKernel {
  private instance: Instance | undefined = undefined;
  /** Infinite once it has been refused an instance. */
  private leastBytes: number;
  private readonly mostBytes: number;

  constructor(
    private readonly join: Join,
    { tuning, partitions }: Scope,
  ) {
    this.leastBytes = tuning.kernelBytes?.least ?? BYTES.least;
    this.mostBytes = tuning.kernelBytes?.most ?? BYTES.most / partitions;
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
  private enter(root: RootName): Instance | undefined {
    const { instance } = this;
    const bytes = roughBytesOf(this.join);
    if (instance && bytes <= this.mostBytes && isReady(instance, root, bytes)) return instance;
    const suits = bytes >= this.leastBytes && bytes <= this.mostBytes;
    // A new instance that is entered by the join takes every array from the old one.
    if (!suits || root !== 'join') instance?.mirror.moveOut();
    return (this.instance = suits ? this.renewed(root, bytes) : undefined);
  }

  private renewed(root: RootName, bytes: number): Instance | undefined {
    const likely = Math.max(bytes, SWING * this.leastBytes);
    try {
      // Under a limit, the addresses are left to the batch kernel. Arrays that have not shrunk can take more than is estimated.
      for (const most of addressSpaceLimit() < Infinity ? [] : [likely, this.mostBytes]) {
        const instance = instantiate(this.join, most);
        if (isReady(instance, root, bytes)) return instance;
      }
    } catch (error) {
      // There is no memory for it, or this process forbids code from strings.
      if (!(error instanceof RangeError || error instanceof EvalError)) throw error;
    }
    this.leastBytes = Infinity;
    return undefined;
  }
}

/** Rows and postings, lists and their holders, some twenty arrays by node, and four by dimension. */
function roughBytesOf({ index, lists }: Join): number {
  const { rows, roles, frequencies } = index.store;
  return 8 * rows.cells.length + 5 * lists.cells.length + 88 * roles.length + 16 * frequencies.length;
}

function isReady({ mirror, join, journal }: Instance, root: RootName, bytes: number): boolean {
  return (
    mirror.copyIn(root === 'join' ? join : journal) &&
    mirror.freeBytes > HEADROOM * bytes + 2 ** 20 &&
    !mirror.isWasteful
  );
}

function instantiate(owner: Join, bytes: number): Instance {
  const module = (compiled ??= optimizedModule('#live-module'));
  const mirror = new Mirror(module, 2 * (HEADROOM * bytes + 2 ** 20) + owner.index.cache.cells.byteLength);
  const [join, journal] = [mirror.add(owner, 'Join'), mirror.add(owner.journal, 'Journal')];
  const imports = {
    env: { memory: mirror.memory },
    math: { pow: Math.pow },
    questions: mirror.imports(questions),
    growth: mirror.imports(growth, join),
  };
  const exports = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
  return { mirror, exports, join, journal };
}
