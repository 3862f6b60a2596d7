#!/usr/bin/env node
import { existsSync } from 'node:fs';

const main = new URL('../dist/services/cli/main.js', import.meta.url);
if (existsSync(main)) await import(main);
else {
  console.error('woodhead: This checkout has not been built. Run `npm ci` in it first.');
  process.exitCode = 2;
}
