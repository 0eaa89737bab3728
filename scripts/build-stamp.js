// Tells whether dist/ is what a build would make now. It goes by the contents of files, since their times can mislead.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const STAMP = 'node_modules/.cache/tsspark/build-stamp';
const SOURCES = ['cli', 'connectors', 'core', 'scripts', 'package.json', 'package-lock.json', 'tsconfig.json'];

/** Take it before the build, so that an edit during the build leaves dist/ out of date. */
export const digestOfSources = () => digest(SOURCES.flatMap(filesIn));

export function isCurrent(sources) {
  if (!existsSync(STAMP)) return false;
  const { packageFiles, stamp } = JSON.parse(readFileSync(STAMP, 'utf8'));
  return stamp === stampOf(sources, packageFiles);
}

/** The stamp covers the sources, every other file that esbuild has read, and dist/ itself. */
export function writeStamp(sources, metafiles) {
  const inputs = new Set(metafiles.flatMap(({ inputs }) => Object.keys(inputs)));
  const packageFiles = [...inputs].filter((path) => !SOURCES.includes(path.split('/')[0]));
  mkdirSync(dirname(STAMP), { recursive: true });
  const draft = `${STAMP}.${process.pid}`;
  writeFileSync(draft, JSON.stringify({ packageFiles, stamp: stampOf(sources, packageFiles) }));
  renameSync(draft, STAMP);
}

const stampOf = (sources, packageFiles) =>
  [process.version, process.arch, sources, digest(packageFiles.flatMap(filesIn)), digest(filesIn('dist'))].join(' ');

function filesIn(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesIn(join(path, name)));
}

function digest(files) {
  const hash = createHash('sha256');
  for (const file of files) {
    const bytes = readFileSync(file);
    hash.update(`${file} ${bytes.length}\n`).update(bytes);
  }
  return hash.digest('hex');
}
