import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const WOODHEAD = resolve('bin/woodhead.js');

/** This process's environment without the settings that would point a command at someone's real services. */
export const cleanEnvironment = () =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(KAFKA|REDIS|WOODHEAD)_/.test(name)));

/** Runs the command line as a user would. */
export function woodhead(args, env = {}) {
  return new Promise((done) => {
    const options = { env: { ...cleanEnvironment(), ...env }, maxBuffer: 1 << 28 };
    execFile(process.execPath, [WOODHEAD, ...args], options, (error, stdout, stderr) =>
      done({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

export async function woodheadJson(args, env = {}) {
  const { code, stdout, stderr } = await woodhead([...args, '--json'], env);
  if (code !== 0) throw new Error(`woodhead ${args.join(' ')} exited with ${code}:\n${stderr}`);
  return JSON.parse(stdout);
}

/** A folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'woodhead-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
