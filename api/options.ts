/** The options of the library's `join` and `watch`, which the commands extend. */
import * as z from 'zod/mini';
import { liveOptions, searchOptions, threadOptions, windowOptions } from '../pipeline/options.js';
import { WEIGHTINGS } from '../pipeline/similarity/sets/shape.js';
import { inputOptions } from '../schemas/options/files.js';
import { flag, oneOf, wholeNumber } from '../schemas/options/validation.js';
import type { ChosenIds } from './chosen-ids.js';
import type { GraphSource } from './graph-source.js';

const isSource = (value: unknown) =>
  typeof value === 'string' ? value !== '' : typeof value === 'object' && value !== null;

const graphOptions = {
  ...searchOptions.shape,
  ...windowOptions,
  ...threadOptions,
  ...inputOptions,
  /** A second collection, which is read like the first. Nodes come from the first, and their neighbours from this one. */
  against: z.optional(z.custom<GraphSource>(isSource, { error: 'must be a graph: a path, or edges' })),
};

/** For a graph that stands still. */
const oneOffOptions = {
  /** Multiplies each weight by the rarity of its dimension. `bm25` first saturates it. */
  weighting: z.optional(oneOf(WEIGHTINGS)),
  /** The nodes that get their neighbours: their ids, or the path of a file with one a line. */
  only: z.optional(z.custom<ChosenIds>(isSource, { error: 'must be a path, or a list of ids' })),
};

export const joinOptions = z.strictObject({ ...graphOptions, ...oneOffOptions });

export type JoinOptions = z.input<typeof joinOptions>;
export type JoinSettings = z.output<typeof joinOptions>;

export const groupsOption = {
  /** In place of the pairs: each node that has one, with the smallest id of its connected component. */
  groups: z.optional(flag()),
};

/** Each round removes the nodes that it has paired. */
export const rounds = wholeNumber(1, 16);

export const matchOptions = z.strictObject({ ...joinOptions.shape, rounds: z._default(rounds, 3) });

export type MatchOptions = z.input<typeof matchOptions>;

/** An option that takes no value at all. Its type stays open, so that the options of `join` still pass for those of `watch`. */
export const refused = (reason: string) =>
  z.optional(z.custom(() => false, { error: reason, params: { isBare: true } }));

/** What a result that follows its graph cannot do. */
export const joinOnlyOptions = {
  weighting: refused('works only in join: each change would move every score'),
  only: refused('works only in join: ask the result for those nodes instead'),
  groups: refused('works only in join: one removed edge can split a group of any size'),
};

export const watchOptions = z.strictObject({ ...graphOptions, ...liveOptions, ...joinOnlyOptions });

export type WatchOptions = z.input<typeof watchOptions>;
export type WatchSettings = z.output<typeof watchOptions>;
