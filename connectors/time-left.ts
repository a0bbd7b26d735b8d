/** Progress for a log, or for a terminal that is none: a report every few seconds, with the time left. */

const EVERY_MILLISECONDS = 5000;

export interface ProgressReport {
  readonly percent: number;
  /** From the pace so far, once there is one. */
  readonly secondsLeft?: number;
}

export class TimeLeft {
  private start: { phase: string; at: number; done: number } | undefined;
  private reportedAt: number;

  constructor(private readonly now = () => performance.now()) {
    this.reportedAt = now();
  }

  /** Takes the share of a phase that is done. Returns a report if one is due. */
  note(phase: string, done: number): ProgressReport | undefined {
    const at = this.now();
    if (this.start?.phase !== phase || done < this.start.done) this.start = { phase, at, done };
    if (at - this.reportedAt < EVERY_MILLISECONDS) return undefined;
    this.reportedAt = at;
    const pace = (done - this.start.done) / (at - this.start.at);
    return {
      percent: Math.floor(100 * done),
      secondsLeft: pace > 0 ? Math.ceil((1 - done) / pace / 1000) : undefined,
    };
  }
}
