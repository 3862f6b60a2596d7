import type { ComponentChild, ComponentProps } from 'preact';
import type { Answer } from '../live/requests.js';
import { Answered } from '../widgets/answered.js';
import type { Column } from '../widgets/columns.js';
import { ExportButton } from '../widgets/export.js';
import { Empty, Waiting } from '../widgets/notices.js';
import { Panel } from '../widgets/panel.js';
import { Chart } from './chart.js';
import type { Plot } from './plot.js';

function columnsOf({ x, series }: Plot): Column<number>[] {
  const columnOf = (id: string, values: readonly (string | number | null)[]): Column<number> => ({
    id,
    title: id,
    value: (index) => values[index] ?? null,
  });
  return [
    columnOf(x.label, x.values),
    ...series.flatMap(({ label, values, margin }) => [
      columnOf(label, values),
      ...(margin ? [columnOf(margin.label, margin.values)] : []),
    ]),
  ];
}

interface ChartPanelProps extends Omit<ComponentProps<typeof Panel>, 'children'> {
  /** The pool or book, which names the CSV file. */
  subject: string;
  /** Undefined until its figures arrive. */
  plot: Plot | undefined;
  /** The request behind it, if there is one, for its failures. */
  answer?: Answer<unknown>;
  waiting?: string;
  empty?: string;
  footer?: ComponentChild;
}

/** A chart whose figures can be read with the arrow keys, and taken away as CSV. */
export function ChartPanel(props: ChartPanelProps) {
  const { title, subject, plot, answer, waiting, empty = 'Nothing to show yet', footer, actions } = props;
  const shown = plot && plot.x.values.length > 0 ? plot : null;
  const body = () =>
    shown ? (
      <Chart label={title} plot={shown} />
    ) : plot ? (
      <Empty title={empty} />
    ) : (
      <Waiting>{waiting}</Waiting>
    );
  const csv = shown && (
    <ExportButton
      name={`${subject} ${title}`}
      columns={columnsOf(shown)}
      rows={() => shown.x.values.map((_, at) => at)}
    />
  );
  return (
    <Panel {...props} actions={[actions, csv]}>
      {answer ? <Answered answer={answer}>{body}</Answered> : body()}
      {footer}
    </Panel>
  );
}
