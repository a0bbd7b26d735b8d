/** A program's own pipeline cannot be stored, so its job stores a description, and holds each later start to it. */
import { InputError } from '../../../../schemas/errors.js';
import type { StoredDefinition } from './definition-topic.js';
import type { Deployment } from './deployment.js';
import { topicsOf } from './topics.js';

type Description = NonNullable<StoredDefinition['pipeline']>;

const NAME = /^[\w-]{1,60}(\.[\w-]{1,60})?$/;

export function describePipeline(job: Deployment): Description {
  const [topics, steps] = [topicsOf(job).map(({ topic }) => topic), job.steps.map(({ name }) => name)];
  const odd = [...job.channels.keys(), ...steps, ...job.steps.flatMap((step) => job.storesOf(step))].find(
    (name) => !NAME.test(name),
  );
  if (odd !== undefined)
    throw new InputError(
      `on Kafka a name must be 1 to 60 letters, digits, - or _, not ${JSON.stringify(odd)}`,
    );
  const read = job.steps.flatMap(({ inputs }) => inputs.map(({ name }) => name));
  for (const [problem, names] of [
    ['two topics are named', topics],
    ['two steps are named', steps],
    ['two steps read', read],
  ] as const) {
    const twice = names.find((name, index) => names.indexOf(name) < index);
    if (twice !== undefined) throw new InputError(`${problem} ${twice}`);
  }
  const shape = job.steps.flatMap((step) => [
    `step ${step.name} reading ${step.inputs.map(({ name }) => name).join(' and ')}`,
    ...job.storesOf(step).map((store) => `store ${store} in step ${step.name}`),
    ...step.stages.flatMap(({ name, version }) =>
      version === undefined ? [] : `stage ${name} with ${version}`,
    ),
    ...step.outputs.map(({ channel }) => `step ${step.name} writing ${channel.name}`),
  ]);
  return { topics, steps, shape: [`${job.layout.partitions} partitions`, ...shape] };
}

export function checkSamePipeline(
  { names }: Deployment,
  stored: Description | undefined,
  wanted: Description,
): void {
  if (stored === undefined)
    throw new InputError(`job "${names.job}" was made by kafka init: choose another name`);
  const [gone, added] = [
    stored.shape.find((part) => !wanted.shape.includes(part)),
    wanted.shape.find((part) => !stored.shape.includes(part)),
  ];
  if (gone === undefined && added === undefined) return;
  const difference = gone === undefined ? `without ${added ?? ''}` : `with ${gone}`;
  throw new InputError(
    `job "${names.job}" was made for a pipeline ${difference}: choose another name, or delete it`,
  );
}
