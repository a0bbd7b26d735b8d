import { createProgram } from './commands/program.js';
import { reportFailure } from './output/failure.js';

// Results report a failed write where they are written. This covers the help, as in `--help | head`.
process.stdout.on('error', () => {});

createProgram().parseAsync().catch(reportFailure);
