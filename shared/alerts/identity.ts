import { createHash } from 'node:crypto';
import type { Alert, Notice } from './alert.js';

/** What may fire again and again, an episode at a time. */
export type Condition = Pick<Alert, 'ruleId' | 'subject' | 'aspect'>;

export const conditionKey = ({ ruleId, subject, aspect }: Condition): string =>
  JSON.stringify([ruleId, subject.scope, subject.id, aspect]);

/** Whichever process fires an episode gives it the same id, so that it can be recognised as a repeat. */
export const alertIdOf = (condition: Condition, episode: number): string =>
  createHash('sha256')
    .update(`${conditionKey(condition)} ${episode}`)
    .digest('hex')
    .slice(0, 20);

export const noticeIdOf = ({ key, subject }: Notice): string =>
  alertIdOf({ ruleId: null, subject, aspect: key }, 1);
