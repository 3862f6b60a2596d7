import { type Command, Option } from 'commander';
import { TIES } from '../../../shared/estimation/cox/risk-sets.js';
import { addFitOptions, addPanelOptions, HETEROGENEITY_FLAGS, nameArgument } from '../fit-flags.js';
import type { CoxFlags } from '../methods/cox.js';

export function register(program: Command): void {
  const command = program
    .command('cox')
    .description("fit a model by Cox's partial likelihood, which assumes nothing about the hazard by age")
    .argument('<input...>', 'loan files or folders, or one panel')
    .option(
      '--model <name|file>',
      'whose covariates to fit: options, burnout, modern or a model file (default: modern)',
    )
    .addOption(new Option('--ties <method>', 'for exits at the same age').choices(TIES).default('efron'))
    .option('--robust', 'sandwich standard errors by loan; unequal weights always get them')
    .option('--out <file>', 'write the model file here')
    .option('--name <name>', "the fitted model's name (default: cox)", nameArgument)
    .option('--residuals <file>', "write each loan's martingale residuals here, as CSV")
    .option('--report <file>', 'write an HTML report here')
    .option('--json', 'print the model file')
    .action(async (inputPaths: string[], flags: CoxFlags) =>
      (await import('../methods/cox.js')).runCox(inputPaths, flags),
    );
  addPanelOptions(addFitOptions(command, HETEROGENEITY_FLAGS));
}
