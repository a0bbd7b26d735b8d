/** The stated limits on input. docs/formats.md lists them. */

export const MAX_ID_BYTES = 4096;

/** Dimensions in one change. A set that grows over several is bounded only by memory. */
export const MAX_SET_SIZE = 4_000_000;

/** A line of a text file, or a CSV row with its quoted line breaks. It has room for a set of a million UUIDs. */
export const MAX_LINE_BYTES = 64 * 2 ** 20;

/** A Kafka record's key and value, once decompressed. The broker has its own limit on the compressed size. */
export const MAX_RECORD_BYTES = MAX_LINE_BYTES;

/** What is unpacked in one piece: an array of an .npz, a column of a Parquet row group, or a whole Arrow file. */
export const MAX_UNPACKED_BYTES = 2 ** 30;

/** The XML of an Excel workbook, which has to fit in a string. */
export const MAX_WORKBOOK_BYTES = 500 * 2 ** 20;

export const MAX_PARTITIONS = 1024;

/** Of a weight that is not 0. A cosine takes their fourth power, which must stay a number. */
export const WEIGHT_LIMITS = { least: 1e-60, most: 1e60 };
