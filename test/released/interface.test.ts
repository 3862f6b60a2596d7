import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';

const FOLDER = 'test/released';
const RELEASES = readdirSync(FOLDER).filter((name) => /^interface-.+\.json$/.test(name));

/** Each subject, such as a command, and each of its names. */
const itemsOf = (listing) =>
  Object.entries(listing).flatMap(([subject, names]) => [
    subject,
    ...(names.match(/\S+/g) ?? []).map((name) => `${subject}: ${name}`),
  ]);

const isRequirement = (item) => item.startsWith('required by ');

let today;
beforeAll(() => {
  today = itemsOf(JSON.parse(execFileSync(process.execPath, [join(FOLDER, 'interface.js')])));
});

describe.each(RELEASES)('%s', (file) => {
  const released = itemsOf(JSON.parse(readFileSync(join(FOLDER, file), 'utf8')));

  test('every released export, command, flag, exit code, variable and route is still there', () => {
    expect(released.filter((item) => !isRequirement(item) && !today.includes(item))).toEqual([]);
  });

  test('no released command requires an argument or flag that it did not', () => {
    const commandOf = (item) => item.replace('required by', 'command').split(':')[0];
    const added = today.filter((item) => isRequirement(item) && !released.includes(item));
    expect(added.filter((item) => released.includes(commandOf(item)))).toEqual([]);
  });
});
