import { CommanderError } from 'commander';
import { InputError, messageOf, OptionError } from '../../schemas/errors.js';

const BAD_USAGE_OR_INPUT = 2;
const OTHER_FAILURE = 1;
const NO_ADDRESSES = /^WebAssembly\.Memory\(\): could not allocate memory$/;
const ADVICE =
  '$&. Node reserves 10 GB of addresses for each WebAssembly memory: raise ulimit -v, or set NODE_OPTIONS=--disable-wasm-trap-handler';

/** `topK` → `--top-k` */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Control characters from a user's file could break the line or drive the terminal, so they show as escapes. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** The argument parser's complaint, in the shape of every other. */
export function usageLine(message: string): string {
  return `lsf-join: ${printable(
    message
      .trim()
      .replace(/^error: /, '')
      .replace('\n(', ' ('),
  )}\n`;
}

/** Ends a failed command with one line and the right exit code. */
export function reportFailure(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE_OR_INPUT;
    return;
  }
  // The reader has seen enough, as with `| head`.
  if (error instanceof Error && 'code' in error && error.code === 'EPIPE') return;
  const message =
    error instanceof OptionError
      ? `${flagOf(error.option)} ${error.problem}`
      : messageOf(error).replace(NO_ADDRESSES, ADVICE);
  process.stderr.write(`lsf-join: ${printable(message)}\n`);
  process.exitCode = error instanceof InputError ? BAD_USAGE_OR_INPUT : OTHER_FAILURE;
}
