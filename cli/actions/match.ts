import { requestOf } from '../../api/join.js';
import { refuseTokens } from '../../schemas/options/files.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { matchCommandOptions } from '../options/planner.js';
import { Messages } from '../output/messages.js';
import { runJoin } from './join.js';

export async function matchFiles(files: readonly string[], flags: unknown): Promise<void> {
  const settings = parseOptions(matchCommandOptions, flags);
  refuseTokens(settings);
  const messages = new Messages(settings);
  const request = requestOf(settings, {
    warn: (warning) => messages.warn(warning),
    countOnly: settings.count,
  });
  await runJoin(request, files, settings, messages);
}
