/** `npm run docs:flags` */
import { writeFileSync } from 'node:fs';
import { FLAG_REFERENCE, flagReference } from './flag-reference.js';

writeFileSync(FLAG_REFERENCE, flagReference());
