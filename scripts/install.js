// Installs dependencies on a fresh clone, so that `npm start` and `npm test` are each one command.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') + 1000 < modified('package-lock.json')) {
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts', { shell: true, stdio: 'inherit' });
  process.exit(status ?? 1);
}
