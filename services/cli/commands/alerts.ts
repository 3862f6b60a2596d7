import { userInfo } from 'node:os';
import { Argument, type Command, Option } from 'commander';
import { type Alert, RULE_KINDS, SCOPES, SEVERITIES } from '../../../shared/alerts/alert.js';
import { WoodheadError } from '../../../shared/errors.js';
import type { RuleList } from '../../../shared/messaging/monitor-requests.js';
import { type Column, counted, formatTable, plainText, print, printJson } from '../output.js';
import {
  addMonitorCommand,
  assignmentsIn,
  type MonitorFlags,
  withMonitor,
} from '../pipeline/monitor-commands.js';

type Rule = RuleList['rules'][number];

const timeOf = (ms: number): string => `${new Date(ms).toISOString().slice(0, 16).replace('T', ' ')} UTC`;

function describeAlert(alert: Alert): string {
  const { id, severity, kind, firedAtMs, resolvedAtMs, acknowledgement: seen } = alert;
  const life = [
    `fired ${timeOf(firedAtMs)}`,
    ...(resolvedAtMs === null ? [] : [`resolved ${timeOf(resolvedAtMs)}`]),
  ];
  const details = [
    alert.summary,
    alert.cause,
    seen ? `Acknowledged${seen.by && ` by ${seen.by}`}${seen.note ? `: ${seen.note}` : '.'}` : '',
  ];
  const lines = [
    `${id}  ${severity}  ${kind}  ${life.join(', ')}`,
    ...details.filter(Boolean).map((line) => `  ${line}`),
  ];
  return lines.map((line) => `${plainText(line)}\n`).join('');
}

async function list(flags: MonitorFlags & { all?: boolean }, { args }: Command): Promise<void> {
  // As the default command, it is given whatever names no other.
  if (args.length > 0)
    throw new WoodheadError('usage', `"${args[0]}" is not a command. See \`woodhead alerts --help\`.`);
  const every = await withMonitor(flags, (monitor) => monitor.listAlerts());
  const alerts = every.alerts.filter(({ status }) => flags.all || status === 'firing');
  if (flags.json) printJson({ alerts });
  else print(alerts.length > 0 ? alerts.map(describeAlert).join('\n') : 'No alert is firing.\n');
}

/** A container's user may have no name. */
function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return '';
  }
}

async function acknowledge(
  ids: string[],
  flags: MonitorFlags & { by?: string; note?: string },
): Promise<void> {
  const result = await withMonitor(flags, (monitor) =>
    monitor.acknowledge({ ids, by: flags.by ?? userName(), note: flags.note }),
  );
  if (flags.json) printJson(result);
  else print(`Acknowledged ${counted(result.acknowledged.length, 'alert')}.\n`);
}

const NAMED_FIELDS = ['id', 'kind', 'scope', 'target', 'severity', 'enabled', 'isDefault'];

const RULE_COLUMNS: Column<Rule>[] = [
  { title: 'Rule', cell: ({ id, isDefault }: Rule) => (isDefault ? `${id} (default)` : id) },
  { title: 'Kind', cell: ({ kind }: Rule) => kind },
  {
    title: 'Covers',
    cell: (rule: Rule) =>
      !('scope' in rule)
        ? 'the market'
        : rule.target === null
          ? `every ${rule.scope}`
          : `${rule.scope} ${rule.target}`,
  },
  { title: 'Severity', cell: ({ severity, enabled }: Rule) => (enabled ? severity : 'off') },
  {
    title: 'Limits',
    cell: (rule: Rule) =>
      Object.entries(rule)
        .flatMap(([name, value]) => (NAMED_FIELDS.includes(name) ? [] : `${name}=${value}`))
        .join(' '),
  },
].map((column) => ({ ...column, left: true }));

function showRules(rules: RuleList, flags: MonitorFlags): void {
  if (flags.json) printJson(rules);
  else print(formatTable(RULE_COLUMNS, rules.rules));
}

/** What is not given stays as it is in the rule of that id. */
async function setRule(
  id: string,
  assignments: string[],
  flags: MonitorFlags & { pool?: string; book?: string },
): Promise<void> {
  const { parseRule } = await import('../../../shared/alerts/rules.js');
  const changes = assignmentsIn(assignments);
  const target = flags.pool ?? flags.book;
  if (target !== undefined)
    Object.assign(changes, { scope: flags.pool === undefined ? 'book' : 'pool', target });
  const rules = await withMonitor(flags, async (monitor) => {
    const held = (await monitor.listRules()).rules.find(
      (rule) => rule.id === id && (changes.kind ?? rule.kind) === rule.kind,
    );
    if (!held && changes.kind === undefined)
      throw new WoodheadError(
        'usage',
        `There is no rule "${id}". To add one, give its kind, such as kind=price-move.`,
      );
    const kept = Object.fromEntries(Object.entries(held ?? {}).filter(([name]) => name !== 'isDefault'));
    return monitor.changeRules({ rules: [parseRule({ ...kept, ...changes, id })] });
  });
  showRules(rules, flags);
}

interface RaiseFlags extends MonitorFlags {
  key?: string;
  cause?: string;
  severity: string;
}

async function raise(scope: string, id: string, summary: string, flags: RaiseFlags): Promise<void> {
  const { key = new Date().toISOString(), cause, severity } = flags;
  const result = await withMonitor(flags, (monitor) =>
    monitor.raise({ key, severity, subject: { scope, id }, summary, cause }),
  );
  if (flags.json) printJson(result);
  else print(`Raised ${result.id}.\n`);
}

export function register(program: Command): void {
  const group = program
    .command('alerts')
    .description("show and acknowledge a running pipeline's alerts, and change their rules");
  addMonitorCommand(group, 'list', 'list the alerts that are firing', true)
    .allowExcessArguments()
    .option('--all', 'resolved ones too')
    .action(list);
  addMonitorCommand(group, 'acknowledge', 'mark alerts as seen')
    .alias('ack')
    .argument('<id...>', 'as `woodhead alerts` shows them')
    .option('--by <name>', 'who has seen them (default: your user name)')
    .option('--note <text>', 'what is being done')
    .action(acknowledge);
  addMonitorCommand(group, 'rules', 'list the rules').action(async (flags: MonitorFlags) =>
    showRules(await withMonitor(flags, (monitor) => monitor.listRules()), flags),
  );
  addMonitorCommand(group, 'set-rule', 'add a rule, or change one')
    .argument('<id>', 'the rule to change, or a name for a new one')
    .argument(
      '[name=value...]',
      `such as points=0.5 or enabled=false; a new rule needs a kind: ${RULE_KINDS.join(', ')}`,
    )
    .option('--pool <id>', 'only this pool')
    .addOption(new Option('--book <id>', 'only this book').conflicts('pool'))
    .action(setRule);
  addMonitorCommand(group, 'remove-rule', 'remove rules, or bring back the defaults that they replaced')
    .argument('<id...>', 'as `woodhead alerts rules` shows them')
    .action(async (remove: string[], flags: MonitorFlags) =>
      showRules(await withMonitor(flags, (monitor) => monitor.changeRules({ remove })), flags),
    );
  addMonitorCommand(group, 'raise', 'raise a one-off alert, which fires until it is acknowledged')
    .addArgument(new Argument('<scope>', 'what it is about').choices(SCOPES))
    .argument('<id>', 'which one')
    .argument('<summary>', 'what has happened, in a sentence')
    .option('--cause <text>', 'why')
    .option('--key <text>', 'raising the same key again does nothing (default: the time)')
    .addOption(new Option('--severity <level>', 'how urgent it is').choices(SEVERITIES).default('warning'))
    .action(raise);
}
