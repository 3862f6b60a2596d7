import { readdirSync, readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { EXIT_CODES, WoodheadError } from '../../shared/errors.js';
import { plainText } from './output.js';

/** Each file in commands/ adds its commands, and imports anything slow to load only when one of them runs. */
interface CommandModule {
  register(program: Command): void;
}

async function buildProgram(): Promise<Command> {
  const { version, description } = JSON.parse(
    readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'),
  );
  const program = new Command('woodhead').description(description).version(version).exitOverride();
  program.showHelpAfterError('Add --help for usage.').configureHelp({ sortSubcommands: true });
  const folder = new URL('commands/', import.meta.url);
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.js'))) {
    const command: CommandModule = await import(new URL(file, folder).href);
    command.register(program);
  }
  return program;
}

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
