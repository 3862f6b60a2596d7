import { useNow } from '../live/documents.js';
import { duration, timestamp } from '../text/times.js';

export const Age = ({ timeMs, suffix = ' ago' }: { timeMs: number; suffix?: string }) => (
  <time dateTime={new Date(timeMs).toISOString()} title={timestamp(timeMs)}>
    {duration(useNow() - timeMs)}
    {suffix}
  </time>
);
