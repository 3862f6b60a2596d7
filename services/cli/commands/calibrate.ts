import type { Command } from 'commander';
import type { FittedModel } from '../../../shared/estimation/calibrate.js';
import type { Risk } from '../../../shared/hazard/model.js';
import { addFitOptions, addPanelOptions, type FitFlags, nameArgument } from '../fit-flags.js';
import { note, print, printJson, Progress } from '../output.js';
import { ResultFile } from '../result-file.js';

export interface CalibrateFlags extends FitFlags {
  model?: string;
  name?: string;
  asPublished?: boolean;
  covariates?: string[];
  risk?: Risk;
  periodMonths?: number;
}

export function register(program: Command): void {
  const command = program
    .command('calibrate')
    .description('fit a prepayment and default model to loans, or to a panel with its own covariates')
    .argument('<input...>', 'loan files or folders, or one panel')
    .option(
      '--model <name|file>',
      'options, burnout, ecml, frailty, mass-point, modern, or a model file to refit (default: modern)',
    )
    .option('--out <file>', 'write the model file here')
    .option('--name <name>', "the fitted model's name", nameArgument)
    .option(
      '--as-published',
      'ECML as in the paper, which looks ahead to how each loan ended; for replication only',
    )
    .option('--json', 'print the model file');
  addPanelOptions(addFitOptions(command)).action(run);
}

async function fitLoans(
  inputPaths: string[],
  flags: CalibrateFlags,
  progress: Progress,
): Promise<FittedModel> {
  const { calibrate } = await import('../../../shared/estimation/calibrate.js');
  const { amend } = await import('../../../shared/estimation/specification.js');
  const { specificationFor } = await import('../../../shared/fitting.js');
  const { calibrationOptionsOf, changesOf, loadSample } = await import('../fit-inputs.js');
  const changes = { ...changesOf(flags), name: flags.name, asPublished: flags.asPublished };
  const specification = amend(specificationFor(flags.model ?? 'modern'), changes);
  const options = calibrationOptionsOf(flags, progress);
  const model = calibrate(await loadSample(inputPaths, flags), specification, options);
  (await import('../fit-summary.js')).noteSample(model.fit);
  return model;
}

async function run(inputPaths: string[], flags: CalibrateFlags): Promise<void> {
  const { fitPanel } = await import('../fit-panel.js');
  const { fitSummary } = await import('../fit-summary.js');
  const out =
    flags.out === undefined ? null : new ResultFile(flags.out, [...inputPaths, flags.weights ?? []].flat());
  const progress = new Progress();
  let model;
  try {
    model = (await fitPanel(inputPaths, flags, progress)) ?? (await fitLoans(inputPaths, flags, progress));
  } finally {
    progress.done();
  }
  out?.write(`${JSON.stringify(model, null, 2)}\n`);
  if (flags.json) printJson(model);
  else print(fitSummary(model));
  for (const warning of model.fit.warnings) note(`Warning: ${warning}`);
  if (out) note(`Wrote ${out.path}.`);
  else if (!flags.json) note('Add --out FILE to keep the model.');
}
