/** Every measure, under the name that `--measure` takes and jobs store. */
export { containment } from './containment.js';
export { cosine } from './cosine.js';
export { dice } from './dice.js';
export { jaccard } from './jaccard.js';
export { overlap } from './overlap.js';
