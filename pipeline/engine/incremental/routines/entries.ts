/** The memory of top-k lists. The live kernel has a class of its own for it, in assembly/host.ts. */
export type { Entries } from '../../top-k-list.js';
