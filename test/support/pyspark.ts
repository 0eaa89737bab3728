import { execFile, execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './workspace.ts';

/** Runs a script of test/spark in a folder. MLLIB_PYTHON may name a Python with another version of PySpark. */
export function runPySpark(script, folder) {
  const home = execFileSync(join(ROOT, 'test/servers/servers'), ['home', 'spark'], { encoding: 'utf8' }).trim();
  const python = process.env.MLLIB_PYTHON ?? join(home, '../../../../bin/python');
  const env = { PYSPARK_PYTHON: python, ...process.env };
  return promisify(execFile)(python, [join(ROOT, 'test/spark', script)], { cwd: folder, env, maxBuffer: 2 ** 26 });
}
