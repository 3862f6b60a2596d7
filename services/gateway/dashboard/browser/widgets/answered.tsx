import type { ComponentChild } from 'preact';
import type { Answer } from '../live/requests.js';
import { Problem, Waiting } from './notices.js';

interface AnsweredProps<Value> {
  answer: Answer<Value>;
  children(value: Value): ComponentChild;
}

export function Answered<Value>({ answer: { value, error, refresh }, children }: AnsweredProps<Value>) {
  const caveat = value === undefined ? '' : ' What is shown may be out of date.';
  return (
    <>
      {error && <Problem message={error.message + caveat} onRetry={refresh} />}
      {value !== undefined ? children(value) : !error && <Waiting />}
    </>
  );
}
