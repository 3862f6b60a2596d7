import { setImmediate } from 'node:timers/promises';
import { afterEach } from 'vitest';

// Vitest fails a file whose tests keep its event loop from turning for a minute, even when each of them passes.
afterEach(() => setImmediate());
