const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, 'a zip archive; unpack it'],
  [/^d0cf11e0/, 'an old or encrypted Excel workbook; save it as .xlsx or CSV'],
  [/^934e554d5059/, 'a NumPy array; save it with scipy.sparse.save_npz'],
  [/^46454131.*00/, 'a Feather file of version 1; write it again as version 2'],
  [/^425a683.314159/, 'compressed with bzip2; pipe it in through bzcat'],
  [/^fd377a58/, 'compressed with xz; pipe it in through xzcat'],
  [/^28b52ffd/, 'compressed with zstd; pipe it in through zstdcat'],
  [/^1f8b/, 'compressed with gzip twice; pipe it in through zcat'],
  [/^255044462d/, 'a PDF document'],
  [/^.{514}7573746172(00|202000)/, 'a tar archive; unpack it'],
];

/** What a file is, and what to do about it, if its first bytes show that it is not text. */
export function binaryKind(head: Buffer): string | undefined {
  const hex = head.toString('hex', 0, 512);
  return SIGNATURES.find(([signature]) => signature.test(hex))?.[1];
}

/** Whether UTF-8, or a code page, has more control characters than text would. */
export function looksBinary(bytes: Buffer): boolean {
  const start = bytes.subarray(0, 1024);
  const controls = start.filter((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1b)).length;
  return controls > 8 && controls > start.length / 20;
}
