import type { Observation } from '../../market/history.js';
import { problemWithObservation } from '../../market/validation.js';
import { type RecordShape, unreadable } from './codec.js';
import { revisionOf } from './loan-event.js';

type WireObservation = Omit<Observation, 'revision'> & { revision: number | null };

export const MARKET_OBSERVATION: RecordShape<Observation, WireObservation> = {
  schema: 'market-observation',
  toWire: (observation) => observation,
  fromWire({ series, region, tenorMonths, date, value, revision: stated, confirmed }, timestampMs) {
    const revision = revisionOf(stated, timestampMs);
    const observation: Observation = { series, region, tenorMonths, date, value, revision };
    if (confirmed) observation.confirmed = true;
    const problem = problemWithObservation(observation);
    if (problem !== null) throw unreadable(problem);
    return observation;
  },
};
