import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';

const PAGES = ['README.md', ...readdirSync('docs', { recursive: true }).map((name) => join('docs', name))]
  .filter((path) => path.endsWith('.md'))
  .map((path) => ({ path, text: readFileSync(path, 'utf8') }));

const FENCED = /^ *```.*\n([^]*?)^ *```/gm;
const proseOf = (text) => text.replace(FENCED, '');

/** The lines of each code block, and each span of inline code. */
const codeIn = (text) => [
  ...[...text.matchAll(FENCED)].flatMap(([, block]) => block.replaceAll('\\\n', ' ').split('\n')),
  ...[...proseOf(text).matchAll(/`([^`]+)`/g)].map(([, span]) => span.replaceAll('\n', ' ')),
];

/** The words after each `woodhead` that starts a command, up to a pipe, redirection or comment. */
const COMMAND = /(?:^\s*(?:\$ |npx |(?:\w+=\S+ +)+)?|(?:&&|;|\|) |node bin\/)woodhead(?:\.js)? +([^|>#;&]*)/g;
const commandsIn = (text) =>
  codeIn(text).flatMap((code) =>
    [...code.replace(/"[^"]*"|'[^']*'/g, 'TEXT').matchAll(COMMAND)].map(([, rest]) =>
      rest.trim().split(/\s+/),
    ),
  );

let program;
beforeAll(async () => {
  program = await (await import(resolve('dist/services/cli/program.js'))).buildProgram();
});

const childOf = (command, word) =>
  command.commands.find((child) => [child.name(), ...child.aliases()].includes(word));

/** A word in capitals stands for any command. */
function unknownIn(words) {
  let [command, rest] = [program, words];
  while (childOf(command, rest[0])) [command, rest] = [childOf(command, rest[0]), rest.slice(1)];
  const usual = childOf(command, command._defaultCommandName);
  if (command.commands.length > 0 && /^[a-z]/.test(rest[0] ?? '') && !usual?.registeredArguments.length)
    return [rest[0]];
  const known = ['--help', ...(usual ?? command).options.map(({ long }) => long)];
  return rest
    .flatMap((word) => /^\[?(--[\w-]+)/.exec(word)?.[1] ?? [])
    .filter((flag) => !known.includes(flag));
}

const faultsIn = (text) =>
  commandsIn(text).flatMap((words) =>
    unknownIn(words).map((word) => `${word} in woodhead ${words.join(' ')}`),
  );

const anchorsOf = (text) =>
  [...proseOf(text).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function deadLinksIn(text, path) {
  const links = [...proseOf(text).matchAll(/\]\((?!\w+:)([^)\s]+)/g)].map(([, link]) => link);
  return links.filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(path), file) : path;
    return !existsSync(target) || (anchor && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor));
  });
}

const inEveryPage = (find) =>
  PAGES.flatMap(({ path, text }) => find(text, path).map((fault) => `${path}: ${fault}`));

test('every command and flag that the manual shows exists', () => {
  expect(inEveryPage(faultsIn)).toEqual([]);
});

test('every relative link leads to a file, and to a heading if it names one', () => {
  expect(inEveryPage(deadLinksIn)).toEqual([]);
});

test('the page of commands lists them all', () => {
  const page = readFileSync('docs/cli.md', 'utf8');
  expect(program.commands.map((each) => each.name()).filter((name) => !page.includes(`\`${name}\``))).toEqual(
    [],
  );
});

test('a wrong command, flag or link would be noticed', () => {
  const text = [
    '`woodhead prise`, `woodhead model drop`, [a](cli.md#exit-codes), [b](cli.md#none) and [c](none.md).',
    '```sh',
    'A=1 woodhead price book --risk \\',
    '  --riks | sort --stable',
    '```',
  ].join('\n');
  expect(commandsIn(text).flatMap(unknownIn)).toEqual(['--riks', 'prise', 'drop']);
  expect(deadLinksIn(text, 'docs/page.md')).toEqual(['cli.md#none', 'none.md']);
});
