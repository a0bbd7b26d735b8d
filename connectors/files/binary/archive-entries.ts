/** What the reader of a format sees of a zip archive. */
export interface Archive {
  /** By name, the size that each entry states. Reading fails at once if an entry has more. */
  readonly sizes: ReadonlyMap<string, number>;
  read(name: string): Promise<Buffer>;
}
