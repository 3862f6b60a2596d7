import { execFileSync } from 'node:child_process';

/** Worker threads, the kernel and the command line all run from dist/. */
export default function setup() {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
