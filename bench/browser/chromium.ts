// The machine's own browser, for the dashboard's benchmark and its tests.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const folders = (process.env.PATH ?? '').split(delimiter);
const onPath = folders.flatMap((folder) => NAMES.map((name) => join(folder, name))).find(existsSync);

export const chromiumPath = process.env.CHROMIUM_PATH || onPath;
export const CHROMIUM_REMEDY = 'Put chromium on PATH, or set CHROMIUM_PATH to a Chrome or a Chromium.';

export const launchChromium = (): Promise<Browser> =>
  chromium.launch({ executablePath: chromiumPath, args: FLAGS });
