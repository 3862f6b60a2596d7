// A loan as the tracker's local store keeps it.
import { avroType, recordOf } from '../../shared/messaging/records/avro.js';
import { encodeAfter } from '../../shared/messaging/records/codec.js';
import { LOAN_STATUSES, WORKOUTS } from '../../shared/mortgage/loan.js';
import { emptyRecord, type LoanRecord } from '../../shared/mortgage/record.js';

/** Change it with the layout below: a store of another format is discarded and rebuilt from loan-events. */
export const STORED_FORMAT = 1;

export interface StoredLoan {
  record: LoanRecord;
  /** The offset of the last event that changed the record, or asked for its state again. */
  eventOffset: number;
  /** Every pool that any event has named, superseded events included: all in which it can have been published. */
  pools: string[];
  /** What was last published; null if that was no state. */
  published: { poolId: string; content: Buffer } | null;
}

const optional = (type: unknown) => ['null', type];
const list = (items: unknown) => ({ type: 'array', items });
const oneOf = (symbols: readonly string[]) => ({ type: 'enum', symbols });

const TERMS = recordOf({
  poolId: 'string',
  noteRatePercent: 'double',
  originalBalance: 'double',
  termMonths: 'int',
  firstPaymentMonth: 'int',
  ltvPercent: optional('double'),
  state: optional('string'),
  creditScore: optional('int'),
  dtiPercent: optional('double'),
  points: optional('double'),
  lowDocumentation: optional('boolean'),
  observedFromMonth: optional('int'),
});

const REPORT = recordOf({
  month: 'int',
  status: oneOf(LOAN_STATUSES),
  poolId: optional('string'),
  currentBalance: optional('double'),
  deferredBalance: optional('double'),
  noteRatePercent: optional('double'),
  maturityMonth: optional('int'),
  monthsDelinquent: optional('int'),
  workout: optional(oneOf(WORKOUTS)),
  creditScore: optional('int'),
  bankruptcy: optional('boolean'),
});

const OPENING = recordOf({ noteRatePercent: 'double', termMonths: 'int', poolId: 'string' });

const STORED_LOAN = avroType(
  recordOf({
    record: recordOf({
      loanId: 'string',
      terms: optional(recordOf({ revision: 'long', value: TERMS })),
      opening: optional(recordOf({ month: 'int', revision: 'long', value: OPENING })),
      reports: list(recordOf({ revision: 'long', value: REPORT })),
    }),
    eventOffset: 'long',
    pools: list('string'),
    published: optional(recordOf({ poolId: 'string', content: 'bytes' })),
  }),
);

const NO_HEADER = Buffer.alloc(0);

export const encodeLoan = (loan: StoredLoan): Buffer => encodeAfter(NO_HEADER, STORED_LOAN, loan);

export function decodeLoan(loanId: string, bytes: Buffer | undefined): StoredLoan {
  if (bytes) return STORED_LOAN.fromBuffer(bytes);
  return { record: emptyRecord(loanId), eventOffset: 0, pools: [], published: null };
}
