import { Watched } from '../live/watched.js';
import { remembered } from './preferences.js';

const system = matchMedia('(prefers-color-scheme: dark)');
const choice = remembered('theme');

/** The system's, until the user chooses. */
export const theme = new Watched<'light' | 'dark'>('light');

function apply(): void {
  const name = (choice.value ? choice.value === 'dark' : system.matches) ? 'dark' : 'light';
  document.documentElement.dataset.theme = name;
  theme.set(name);
}

system.addEventListener('change', apply);
choice.watch(apply);
apply();

export const switchTheme = (): void => choice.set(theme.value === 'dark' ? 'light' : 'dark');
