/** The stated limits on input. docs/formats.md lists them. */

export const MAX_ID_BYTES = 4096;

/** Dimensions in one change. A set that grows over several is bounded only by memory. */
export const MAX_SET_SIZE = 4_000_000;

/** A line of a text file, or a CSV row with its quoted line breaks. It has room for a set of a million UUIDs. */
export const MAX_LINE_BYTES = 64 * 2 ** 20;

/** A Kafka record's key and value, once decompressed. The broker has its own limit on the compressed size. */
export const MAX_RECORD_BYTES = MAX_LINE_BYTES;

export const MAX_PARTITIONS = 1024;
