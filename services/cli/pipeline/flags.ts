// Flags that the pipeline's commands share. This file is loaded for every command, so it imports nothing heavy.
import { type Command, InvalidArgumentError } from 'commander';
import { integerArgument } from '../arguments.js';

export const DEFAULT_PORT = 7470;

export const portArgument = integerArgument(0, 65_535);

export const addDataDirOption = (command: Command): Command =>
  command.option(
    '--data-dir <dir>',
    "the pipeline's data folder (default: WOODHEAD_STATE_DIR, or .woodhead)",
  );

export const addHostOption = (command: Command): Command =>
  command.option('--host <address>', 'address of the gateway; any but loopback needs tokens', '127.0.0.1');

/** How a command finds a running pipeline. */
export interface ConnectionFlags {
  url?: string;
  port?: number;
  dataDir?: string;
}

function urlArgument(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (!url || !/^https?:$/.test(url.protocol) || url.username)
    throw new InvalidArgumentError(`Expected an address such as http://127.0.0.1:${DEFAULT_PORT}.`);
  return url.href.replace(/\/$/, '');
}

export const addConnectionOptions = (command: Command): Command =>
  addDataDirOption(command)
    .option(
      '--url <url>',
      "the pipeline's gateway (default: Kafka if configured, or the one serving the data folder)",
      urlArgument,
    )
    .option('--port <n>', 'short for --url http://127.0.0.1:<n>', portArgument);
