// The command as one script, with the bytecode that V8 made of it during the build.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
// An `import` would also load all that these modules offer lazily.
const { existsSync, readFileSync, renameSync, writeFileSync }: typeof import('node:fs') = require('node:fs');
const { fileURLToPath }: typeof import('node:url') = require('node:url');
const { Script }: typeof import('node:vm') = require('node:vm');

type Program = typeof import('./main.ts');

const SCRIPT = new URL('main.script.js', import.meta.url);
const CACHE = new URL(`main.${process.version}-${process.arch}.cache`, import.meta.url);

/** The program, if the build left bytecode for this version of Node. */
export function cachedProgram(): Program | undefined {
  if (!existsSync(CACHE)) return undefined;
  const { source, stamp } = readScript();
  const cache = readFileSync(CACHE);
  if (!stamp.equals(cache.subarray(0, stamp.length))) return undefined;
  // Under other V8 flags than the build's, V8 sets the bytecode aside and compiles the source.
  return compile(source, fileURLToPath(SCRIPT), cache.subarray(stamp.length)).program;
}

/** The program, and a way to keep the bytecode of every function that it has run by then. */
export function recordedProgram(): Program & { save(): void } {
  const { source, stamp } = readScript();
  // The bytecode holds the script's name, which must not be a path of the machine that builds it.
  const { script, program } = compile(source, 'tsspark/dist/main.script.js');
  function save() {
    const draft = `${fileURLToPath(CACHE)}.${process.pid}`;
    writeFileSync(draft, Buffer.concat([stamp, script.createCachedData()]));
    renameSync(draft, CACHE);
  }
  return { ...program, save };
}

/** V8 would take the bytecode of any source of the same length. So the first line, a hash, also heads the cache. */
function readScript() {
  const bytes = readFileSync(SCRIPT);
  return { source: bytes.toString('latin1'), stamp: bytes.subarray(0, bytes.indexOf('\n')) };
}

function compile(source: string, filename: string, cachedData?: Buffer) {
  const script = new Script(source, { filename, cachedData });
  const program: Program = script.runInThisContext()(require, SCRIPT.href);
  return { script, program };
}
