import type { ComponentChildren } from 'preact';
import { useErrorBoundary, useId } from 'preact/hooks';
import { Problem } from './notices.js';

interface PanelProps {
  title: string;
  /** Units, or how to read it. */
  note?: string;
  /** Of the twelve columns of a `panels` layout. */
  span?: 4 | 6 | 8 | 12;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

/** A fault in drawing one part leaves the rest of the page alive. */
export function Contained({ children }: { children: ComponentChildren }) {
  const [error, retry] = useErrorBoundary((fault) => console.error(fault));
  return error ? <Problem message={`This could not be drawn: ${error}`} onRetry={retry} /> : <>{children}</>;
}

export function Panel({ title, note, span = 12, actions, children }: PanelProps) {
  const id = useId();
  return (
    <section class={`panel span-${span}`} aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        <span class="note" title={note}>
          {note}
        </span>
        {actions}
      </header>
      <Contained>{children}</Contained>
    </section>
  );
}
