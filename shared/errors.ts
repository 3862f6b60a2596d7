/** Every failure that is the user's or the environment's, with its exit code. Anything else is a bug. */
export const EXIT_CODES = {
  /** A flag, setting or argument is wrong. */
  usage: 2,
  /** A file or record cannot be read as what it should be. */
  input: 3,
  /** The market data cannot support the result asked for. */
  market: 4,
  /** A model file is invalid, or a model cannot be fitted or solved. */
  model: 5,
  /** A broker, store or running pipeline cannot be reached or used. */
  unavailable: 6,
} as const;

export type ErrorCode = keyof typeof EXIT_CODES;

/** The one error type. Its message names the place, the cause and the mend. */
export class WoodheadError extends Error {
  override readonly name = 'WoodheadError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
