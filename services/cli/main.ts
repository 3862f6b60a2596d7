import { CommanderError } from 'commander';
import { EXIT_CODES, WoodheadError } from '../../shared/errors.js';
import { plainText } from './output.js';
import { buildProgram } from './program.js';

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_CODES.usage;
  if (!(error instanceof WoodheadError)) throw error;
  process.stderr.write(`woodhead: ${error.message.split('\n').map(plainText).join('\n')}\n`);
  return EXIT_CODES[error.code];
}

// A reader such as `head` may close the pipe once it has enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

try {
  await (await buildProgram()).parseAsync();
} catch (error) {
  process.exitCode = exitCodeFor(error);
}
