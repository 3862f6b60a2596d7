import { type Command, InvalidArgumentError, Option } from 'commander';
import { stateCodeOf } from '../../../shared/mortgage/states.js';
import { integerArgument, monthArgument, numberArgument } from '../arguments.js';
import { addInputOptions } from '../inputs.js';
import type { HouseIndexFlags } from '../methods/house-index.js';

const LOAN_FLAGS = ['--rate-unit', '--tape-month', '--observed-from'];

function stateArgument(text: string): string {
  const code = stateCodeOf(text);
  if (code === null) throw new InvalidArgumentError('Expected a state such as WA.');
  return code;
}

export function register(program: Command): void {
  const command = program
    .command('house-index')
    .description('fit a weighted repeat-sales house price index, and the variance that the put option uses')
    .argument('<sales...>', 'files or folders with property_id, sale_date, sale_price and, optionally, state')
    .addOption(
      new Option('--period <length>', 'of the index').choices(['quarter', 'month']).default('quarter'),
    )
    .addOption(
      new Option('--weighting <variance>', 'how variance grows with the time between sales')
        .choices(['quadratic', 'linear', 'none'])
        .default('quadratic'),
    )
    .option('--all-pairs', 'pair each sale with every later one, and not only the next')
    .option('--min-months <n>', 'leave out resales quicker than this', integerArgument(0, 600))
    .option('--as-of <YYYY-MM>', 'use no sale after this month', monthArgument)
    .option(
      '--state <state>',
      'of sales that name none (default: they make the national index)',
      stateArgument,
    )
    .option('--base <level>', "the first period's level (default: 100)", numberArgument(1, 100_000))
    .option('--out <file>', 'write the index here, as CSV that --market reads')
    .option('--model-out <file>', 'write a copy of --model here, with the fitted variance')
    .option('--model <name|file>', 'the model to copy (default: ecml)')
    .option('--report <file>', 'write an HTML report here')
    .option('--json', 'print one JSON document')
    .action(async (paths: string[], flags: HouseIndexFlags) =>
      (await import('../methods/house-index.js')).runHouseIndex(paths, flags),
    );
  for (const option of addInputOptions(command).options)
    if (LOAN_FLAGS.includes(option.long ?? '')) option.hideHelp();
}
