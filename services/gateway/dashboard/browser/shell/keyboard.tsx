import { useEffect } from 'preact/hooks';
import { documents } from '../live/documents.js';
import { useWatched, Watched } from '../live/watched.js';
import { POOL_TABS } from '../pages/pool/pool.js';
import { alphabet } from '../widgets/columns.js';
import { Dialog, enterGrid } from '../widgets/controls.js';
import { Facts } from '../widgets/figures.js';
import { SECTIONS } from './pages.js';
import { remembered } from './preferences.js';
import { go, linkTo, route } from './route.js';
import { switchTheme } from './theme.js';

/** How long the second key of a pair is waited for. */
const PAIR_MS = 1500;

export const isHelpOpen = new Watched(false);

/** Speech input sets off single keys by accident, so they can be turned off. */
const turnedOff = remembered('keys-off');

const control = (key: string) => document.querySelector<HTMLElement>(`main [aria-keyshortcuts="${key}"]`);

function stepPool(step: number): void {
  const [section, poolId, tab] = route.value.path;
  if (section !== 'pools' || poolId === undefined) return;
  const poolIds = [...documents.price.value.keys()].sort(alphabet.compare);
  const next = poolIds[poolIds.indexOf(poolId) + step];
  if (next !== undefined) go(linkTo(['pools', next, ...(tab ? [tab] : [])], route.value.query));
}

function openTab(path: readonly string[]): void {
  const [section, poolId] = route.value.path;
  if (section === 'pools' && poolId !== undefined) go(linkTo(['pools', poolId, ...path]));
}

const ACTIONS = new Map<string, () => void>([
  ['/', () => control('/')?.focus()],
  ['e', () => control('e')?.click()],
  ['j', () => enterGrid('j')],
  ['k', () => enterGrid('k')],
  ['t', switchTheme],
  ['?', () => isHelpOpen.set(true)],
  ['[', () => stepPool(-1)],
  [']', () => stepPool(1)],
  ...POOL_TABS.map(({ path }, index): [string, () => void] => [String(index + 1), () => openTab(path)]),
]);

let pairBeganMs = -Infinity;

function onKeyDown(event: KeyboardEvent): void {
  const { key, target, timeStamp } = event;
  const isTaken = event.defaultPrevented || (target as Element).closest?.('input, select, textarea, dialog');
  // On many layouts `[` and `]` need AltGr, which some systems report as Control and Alt.
  const isChord = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState('AltGraph');
  if (isTaken || isChord || turnedOff.value) return;
  const section = timeStamp - pairBeganMs < PAIR_MS && SECTIONS.find((each) => each.key === key);
  pairBeganMs = key === 'g' ? timeStamp : -Infinity;
  const action = section ? () => go(linkTo([section.name])) : ACTIONS.get(key);
  if (!action) return;
  event.preventDefault();
  action();
}

const HELP: readonly (readonly [string, string])[] = [
  ...SECTIONS.map(({ title, key }) => [`Go to ${title}`, `g ${key}`] as const),
  ['Search', '/'],
  ['Next and previous row', 'j k'],
  ['Move within a grid', '↓ ↑ PgDn PgUp Home End'],
  ['Open the row', 'Enter'],
  ['Views of a pool', POOL_TABS.map((_, index) => index + 1).join(' ')],
  ['Previous and next pool', '[ ]'],
  ['Read a chart, once Tab has reached it', '← →'],
  ['Export the table as CSV', 'e'],
  ['Light or dark', 't'],
  ['This help', '?'],
];

export function Keyboard() {
  const isOff = Boolean(useWatched(turnedOff));
  useEffect(() => {
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);
  if (!useWatched(isHelpOpen)) return null;
  return (
    <Dialog title="Keyboard" onClose={() => isHelpOpen.set(false)}>
      <Facts facts={HELP.map(([words, keys]) => [words, keys.split(' ').map((key) => <kbd>{key}</kbd>)])} />
      <label class="check">
        <input type="checkbox" checked={!isOff} onChange={() => turnedOff.set(isOff ? null : 'yes')} /> Use
        single-key shortcuts
      </label>
    </Dialog>
  );
}
