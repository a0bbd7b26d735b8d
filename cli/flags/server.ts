/** The flags for schemas/options/server.ts. */
import type { Command } from 'commander';

export function addServerFlags(command: Command, port: string): void {
  command
    .optionsGroup('Lookups over HTTP:')
    .option('--port <port>', port)
    .option('--host <address>', 'where to listen (default: 127.0.0.1)')
    .option(
      '--token-file <file>',
      'a file with the bearer token that lookups must send; or set LSF_JOIN_TOKEN',
    );
}
