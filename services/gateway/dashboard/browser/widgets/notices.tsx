import type { ComponentChildren } from 'preact';

export type Tone = 'plain' | 'good' | 'warn' | 'bad' | 'info';

export const Badge = ({
  tone = 'plain',
  title,
  children,
}: {
  tone?: Tone;
  title?: string;
  children: ComponentChildren;
}) => (
  <span class={`badge ${tone}`} title={title}>
    {children}
  </span>
);

export const Empty = ({ title, children }: { title: string; children?: ComponentChildren }) => (
  <div class="empty">
    <strong>{title}</strong>
    {children && <p>{children}</p>}
  </div>
);

export const Waiting = ({ children = 'Loading…' }: { children?: ComponentChildren }) => (
  <div class="empty waiting" role="status">
    {children}
  </div>
);

export const Problem = ({ message, onRetry }: { message: string; onRetry?(): void }) => (
  <div class="notice bad" role="alert">
    <span>{message}</span>
    {onRetry && (
      <button type="button" onClick={onRetry}>
        Try again
      </button>
    )}
  </div>
);
