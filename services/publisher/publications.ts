// What reaches the live store. To add a kind of document, list its topic here.
import type { Topic } from '../../shared/messaging/records/topic.js';
import { TOPICS } from '../../shared/messaging/topics.js';
import type { LiveDocument } from '../../shared/storage/live-store.js';

export interface Publication<Value> {
  topic: Topic<Value>;
  /** How many versions of each document are kept. */
  historyLimit: number;
  documentsOf(value: Value): LiveDocument[];
  /** When the event behind the record was sent, for the measure of latency. */
  eventTimeMsOf?(value: Value): number | null;
}

const publication = <Value>(definition: Publication<Value>): Publication<unknown> => definition;

export const PUBLICATIONS = [
  publication({
    topic: TOPICS.poolPrices,
    historyLimit: 500,
    documentsOf: ({ withdrawn, ...price }) => {
      const { poolId: id, version } = price;
      if (!withdrawn) return [{ kind: 'price', id, version, value: price }];
      return ['price', 'risk'].map((kind) => ({ kind, id, version, value: null }));
    },
    eventTimeMsOf: ({ eventTimeMs }) => eventTimeMs,
  }),
  publication({
    topic: TOPICS.poolRisk,
    historyLimit: 0,
    documentsOf: (risk) => [{ kind: 'risk', id: risk.poolId, version: risk.priceVersion, value: risk }],
  }),
];
