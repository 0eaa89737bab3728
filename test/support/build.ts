import { execFileSync } from 'node:child_process';

/** Tests run the bundle, as users do. */
export default function build() {
  execFileSync(process.execPath, ['scripts/build.js', '--if-changed'], { stdio: 'inherit' });
}
