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

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may close the pipe once it has enough.
  if (error.code === 'EPIPE') process.exit(0);
  const message = `Standard output cannot be written: ${error.message}. The result is incomplete; send it elsewhere.`;
  process.exit(exitCodeFor(new WoodheadError('usage', message)));
});
// Notes that nobody can read are no reason to stop the work, or a service.
process.stderr.on('error', () => {});

try {
  await (await buildProgram()).parseAsync();
} catch (error) {
  process.exitCode = exitCodeFor(error);
}
