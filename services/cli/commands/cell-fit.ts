import { type Command, InvalidArgumentError, Option } from 'commander';
import { EMPTY_CELL_RULES, GROUPINGS, SYSTEM_METHODS } from '../../../shared/estimation/cells/grouping.js';
import { addFitOptions, HETEROGENEITY_FLAGS, listArgument, nameArgument } from '../fit-flags.js';
import type { CellFlags } from '../methods/cell-fit.js';

function groupingsArgument(text: string): string[] {
  const names = [...new Set(listArgument(text))];
  if (!names.every((name) => Object.hasOwn(GROUPINGS, name)))
    throw new InvalidArgumentError(`Expected some of ${Object.keys(GROUPINGS).join(', ')}.`);
  return names;
}

export function register(program: Command): void {
  const command = program
    .command('cell-fit')
    .description('fit a model to a large book quickly, by regression on the hazards of cells of loans')
    .argument('<input...>', 'loan files or folders')
    .option(
      '--model <name|file>',
      'whose covariates to fit: options, burnout, modern or a model file (default: options)',
    )
    .option(
      '--by <traits>',
      'what parts cells, beyond vintage and quarter: any of state, ltv, coupon (default: state,ltv)',
      groupingsArgument,
    )
    .addOption(
      new Option('--method <name>', "3sls puts each risk's hazard in the other's equation")
        .choices(SYSTEM_METHODS)
        .default('sur'),
    )
    .addOption(
      new Option('--empty-cells <rule>', 'for a cell with no exit')
        .choices(EMPTY_CELL_RULES)
        .default('linearise'),
    )
    .option('--out <file>', 'write the model file here')
    .option('--name <name>', "the fitted model's name (default: cells)", nameArgument)
    .option('--json', 'print the model file')
    .action(async (inputPaths: string[], flags: CellFlags) =>
      (await import('../methods/cell-fit.js')).runCellFit(inputPaths, flags),
    );
  addFitOptions(command, HETEROGENEITY_FLAGS);
}
