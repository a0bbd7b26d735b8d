/** Where lookups are served, and to whom. */
import * as z from 'zod/mini';
import { filePath, nonEmptyText, wholeNumber } from './validation.js';

export const serverOptions = {
  /** 0 is any free port. */
  port: z.optional(wholeNumber(0, 65535)),
  host: z.optional(nonEmptyText()),
  tokenFile: z.optional(filePath),
};

export type ServerOptions = z.output<z.ZodMiniObject<typeof serverOptions>>;
