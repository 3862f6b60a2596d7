import type { Command } from 'commander';
import { WoodheadError } from '../../../shared/errors.js';
import { repeated } from '../arguments.js';
import { formatTable, note, print, printJson } from '../output.js';
import {
  addMonitorCommand,
  assignmentsIn,
  type MonitorFlags,
  withMonitor,
} from '../pipeline/monitor-commands.js';

interface SettingsFlags extends MonitorFlags {
  file?: string;
  reset?: string[];
}

async function requestsIn(path: string) {
  const { loadSettings } = await import('../../../shared/formats/settings-file.js');
  const { defaults, pools } = loadSettings(path);
  if (Object.keys(defaults).length > 0)
    throw new WoodheadError(
      'usage',
      `${path}: a running pipeline's defaults cannot be changed. Remove them, or restart it with --settings.`,
    );
  return [...pools].map(([poolId, settings]) => ({ poolId, settings }));
}

async function send(poolId: string | undefined, assignments: string[], flags: SettingsFlags): Promise<void> {
  if ((poolId === undefined) === (flags.file === undefined))
    throw new WoodheadError('usage', 'Give either a pool or --file.');
  if (flags.file !== undefined && flags.reset) note('--reset needs a pool, so it is not used with --file.');
  const requests =
    flags.file === undefined
      ? [{ poolId, settings: assignmentsIn(assignments), reset: flags.reset }]
      : await requestsIn(flags.file);
  const pools = await withMonitor(flags, async (monitor) => {
    const answers = [];
    for (const request of requests) answers.push(await monitor.sendSettings(request));
    return answers;
  });
  if (flags.json) return printJson({ pools });
  const rows = pools.flatMap(({ poolId, settings }) =>
    Object.entries(settings).map(([name, value]) => [poolId, name, JSON.stringify(value)]),
  );
  const columns = ['Pool', 'Setting', 'Value'].map((title, i) => ({
    title,
    cell: (row: string[]) => row[i],
    left: true,
  }));
  print(rows.length > 0 ? formatTable(columns, rows) : 'No setting has been sent, or all have been reset.\n');
}

export function register(program: Command): void {
  addMonitorCommand(
    program,
    'settings',
    "show or change a pool's settings and market quote in a running pipeline",
  )
    .argument('[pool]', "the pool's id; with nothing after it, its settings are shown")
    .argument('[name=value...]', 'such as quote=101.5 or severityPercent=40')
    .option('--reset <name>', 'return a setting to its default', repeated)
    .option('--file <file>', 'send the pools of a settings file')
    .addHelpText('after', '\nExample:\n  woodhead settings SIM-0001 quote=101.5 --reset severityPercent')
    .action(send);
}
