/** What a command says on standard error while it works: progress, warnings and notes. */
import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';
import { allWarnings, describeReport, weightNotes, type ReadReport } from '../../connectors/files/reading.js';
import { duration } from '../../connectors/report/format.js';
import { TimeLeft } from '../../connectors/time-left.js';
import { printable } from './failure.js';

/** A shorter run never shows a bar, nor loads its library. */
const BAR_AFTER_MILLISECONDS = 1000;
const BAR_STEPS = 1000;

interface Settings {
  readonly quiet?: boolean;
  readonly output?: string;
}

export class Messages {
  private bar: SingleBar | undefined;
  private phase: string | undefined;
  private mayShowBar: boolean;
  private readonly timeLeft = new TimeLeft();

  constructor(private readonly settings: Settings) {
    this.mayShowBar = settings.quiet !== true && process.stderr.isTTY;
  }

  progress(phase: string, done: number): void {
    if (!this.mayShowBar || performance.now() < BAR_AFTER_MILLISECONDS) return;
    const bar = (this.bar ??= createBar());
    const step = Math.floor(done * BAR_STEPS);
    if (phase !== this.phase) {
      this.endProgress();
      bar.start(BAR_STEPS, step, { phase: (this.phase = phase) });
    }
    bar.update(step);
  }

  /** For work that is often left to run unwatched. Without a terminal it prints a line now and then. */
  longProgress(phase: string, done: number): void {
    if (process.stderr.isTTY) {
      this.progress(phase, done);
      return;
    }
    const report = this.timeLeft.note(phase, done);
    if (report === undefined) return;
    const left =
      report.secondsLeft === undefined
        ? 'time left not known yet'
        : `about ${duration(report.secondsLeft)} left`;
    this.note(`${phase}: ${report.percent}%, ${left}`);
  }

  endProgress(): void {
    this.bar?.stop();
    this.phase = undefined;
  }

  /** Rows that scroll by on the terminal would tear the bar. */
  beforeResults(): void {
    if (!process.stdout.isTTY || (this.settings.output ?? '-') !== '-') return;
    this.endProgress();
    this.mayShowBar = false;
  }

  /** Shown even under --quiet. */
  warn(warning: string): void {
    this.print([`lsf-join: warning: ${warning}`]);
  }

  /** Says how files were read. */
  report(readings: readonly ReadReport[]): void {
    this.note(...readings.map(describeReport), ...weightNotes(readings));
    this.warnOfFiles(readings);
  }

  /** Under --quiet there is no summary to say what was lost or guessed, so that is a warning too. */
  warnOfFiles(readings: readonly ReadReport[]): void {
    for (const reading of readings) {
      const warnings = this.settings.quiet === true ? allWarnings(reading) : reading.warnings;
      for (const warning of warnings) this.warn(`${reading.name}: ${warning}`);
    }
  }

  note(...lines: string[]): void {
    if (this.settings.quiet !== true) this.print(lines);
  }

  private print(lines: string[]): void {
    this.endProgress();
    process.stderr.write(lines.map((line) => `${printable(line)}\n`).join(''));
  }
}

/** Loaded synchronously, because progress is reported from within the stages. */
function createBar(): SingleBar {
  const { SingleBar, Presets } = createRequire(import.meta.url)(
    'cli-progress',
  ) as typeof import('cli-progress');
  const format = '{phase} {bar} {percentage}%, {eta_formatted} left';
  return new SingleBar(
    { format, clearOnComplete: true, linewrap: true, etaBuffer: 200 },
    Presets.shades_classic,
  );
}
