/** What a job owns in the cluster. A job's name has no dot, so no two jobs share a name here. */
export class JobNames {
  readonly prefix: string;

  constructor(
    readonly job: string,
    private readonly namespace = 'lsf-join',
  ) {
    this.prefix = `${namespace}.${job}.`;
  }

  get definition(): string {
    return this.topic('job');
  }

  get deadLetters(): string {
    return this.topic('dead-letters');
  }

  get positions(): string {
    return this.topic('task-positions');
  }

  topic(channel: string): string {
    return this.prefix + channel;
  }

  changelog(store: string): string {
    return this.topic(`${store}-state`);
  }

  group(step: string): string {
    return this.prefix + step;
  }

  transactionalId(step: string, partition: number): string {
    return `${this.prefix}${step}.${partition}`;
  }

  /** Of another job under the same prefix. */
  sibling(job: string): JobNames {
    return new JobNames(job, this.namespace);
  }
}
