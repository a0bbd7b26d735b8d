/** OpenTelemetry loads only if an OTEL_* variable asks for it. */
import type { Logger } from 'pino';
import type { BatchSpan, Telemetry } from './telemetry.js';

const nothing = () => {};
const NO_SPAN: BatchSpan = { committed: nothing, failed: nothing };
export const NO_TELEMETRY: Telemetry = {
  startBatch: () => NO_SPAN,
  observe: nothing,
  close: () => Promise.resolve(),
};

export async function startTelemetry(job: string, log: Logger): Promise<Telemetry> {
  const wanted = Object.entries(process.env).some(([name, value]) => name.startsWith('OTEL_') && value);
  if (!wanted || process.env.OTEL_SDK_DISABLED?.trim().toLowerCase() === 'true') return NO_TELEMETRY;
  const { startOpenTelemetry } = await import('./open-telemetry.js');
  return startOpenTelemetry(job, log);
}
