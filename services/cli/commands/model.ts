import type { Command } from 'commander';
import type { ModelList, ModelSummary, PipelineControl } from '../../../shared/messaging/control.js';
import { formatTable, print, printJson } from '../output.js';
import { addConnectionOptions, type ConnectionFlags } from '../pipeline/flags.js';

interface ModelFlags extends ConnectionFlags {
  json?: boolean;
}

function tableOf({ champion, challengers, earlierChampions }: ModelList): string {
  const rows = Object.entries({
    champion: [champion],
    challenger: challengers,
    'earlier champion': earlierChampions,
  });
  const published = ({ publishedAtMs }: ModelSummary) =>
    publishedAtMs === null ? 'no: a default' : new Date(publishedAtMs).toISOString().replace(/\.\d+/, '');
  return formatTable(
    [
      { title: 'Role', cell: ({ role }) => role, left: true },
      { title: 'Model', cell: ({ model }) => model.version, left: true },
      { title: 'Published', cell: ({ model }) => published(model), left: true },
    ],
    rows.flatMap(([role, models]) => models.map((model) => ({ role, model }))),
  );
}

async function show(flags: ModelFlags, ask: (control: PipelineControl) => Promise<ModelList>): Promise<void> {
  const { withPipeline } = await import('../pipeline/connection.js');
  const models = await withPipeline(flags, ({ control }) => ask(control));
  if (flags.json) printJson(models);
  else print(tableOf(models));
}

export function register(program: Command): void {
  const group = program
    .command('model')
    .description('change the models of a running pipeline, with no restart');
  const add = (name: string, description: string) =>
    addConnectionOptions(group.command(name).description(description)).option(
      '--json',
      'print the models as JSON',
    );

  add('list', 'show the champion and the challengers').action((flags: ModelFlags) =>
    show(flags, (control) => control.listModels()),
  );
  add('publish', 'make a model the champion, whose prices are published')
    .argument('<model>', 'a model file, or the name of a preset')
    .option('--challenger', 'price it beside the champion instead')
    .action(async (name: string, flags: ModelFlags & { challenger?: boolean }) => {
      const { loadChallenger, loadModel } = await import('../../../shared/formats/model-file.js');
      const model = flags.challenger ? loadChallenger(name) : loadModel(name);
      await show(flags, (control) =>
        control.publishModel({ model, role: flags.challenger ? 'challenger' : 'champion' }),
      );
    });
  add('rollback', 'withdraw the champion, and bring back the one before it')
    .argument('[model]', 'the name or version of another published model to withdraw')
    .action((model: string | undefined, flags: ModelFlags) =>
      show(flags, (control) => control.rollBackModel({ model })),
    );
}
