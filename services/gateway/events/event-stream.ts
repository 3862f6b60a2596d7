import type { Writable } from 'node:stream';
import type { PipelineStatus } from '../api-types.js';
import type { Change, ChangeLog } from './change-log.js';

const RECONNECT_MS = 1000;

export interface StreamRequest {
  lastEventId: string | undefined;
  kinds: readonly string[];
  /** When the session behind it ends. */
  expiresAtMs: number;
}

/** One client's server-sent events. It writes only while the socket has room, and keeps nothing but its place. */
export class EventStream {
  private position = 0;
  /** Removals up to here cannot concern the client: it has had them, or was reset after them. */
  private resetAt = 0;
  private isResetDue: boolean;
  private isSynced = false;
  private status: PipelineStatus | null = null;

  constructor(
    private readonly output: Writable,
    private readonly log: ChangeLog,
    private readonly request: StreamRequest,
  ) {
    const position = log.positionOf(request.lastEventId ?? '');
    this.position = position ?? 0;
    this.isResetDue = position === null;
    output.on('drain', () => this.pump());
    output.write(`retry: ${RECONNECT_MS}\n\n`);
    this.pump();
  }

  beat(status: PipelineStatus): void {
    if (status.nowMs >= this.request.expiresAtMs) return this.end();
    this.status = status;
    this.pump();
  }

  pump(): void {
    const { output } = this;
    while (!output.writableNeedDrain && !output.writableEnded && !output.destroyed) {
      const frame = this.nextFrame();
      if (frame === null) return;
      if (frame !== '') output.write(frame);
    }
  }

  end(): void {
    this.output.end();
  }

  private nextFrame(): string | null {
    const { log, status } = this;
    if (this.isResetDue || Math.max(this.position, this.resetAt) < log.horizon) {
      [this.position, this.resetAt, this.isResetDue, this.isSynced] = [0, log.end, false, false];
      return this.frame('reset', '{}');
    }
    this.status = null;
    if (status) return this.frame('status', JSON.stringify(status));
    const change = log.after(this.position);
    this.position = change?.sequence ?? log.end;
    if (change) return this.frameOf(change);
    if (this.isSynced) return null;
    this.isSynced = true;
    return this.frame('synced', '{}');
  }

  private frameOf({ kind, id, json, sequence }: Change): string {
    if (!this.request.kinds.includes(kind)) return '';
    if (json !== null) return this.frame(kind, json);
    return sequence > this.resetAt ? this.frame('removed', JSON.stringify({ kind, id })) : '';
  }

  /** JSON text has no line breaks, so no id or name inside it can start an event of its own. */
  private frame(event: string, json: string): string {
    return `id: ${this.log.eventIdOf(this.position)}\nevent: ${event}\ndata: ${json}\n\n`;
  }
}
