// The licences of the packages whose code is in dist/.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^(.*\/)?node_modules\/(@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(licen[cs]e|copying|notice)/i;

/** One section for each package that has given code to an output of these esbuild metafiles. */
export function licencesOf(metafiles) {
  const inputs = metafiles
    .flatMap(({ outputs }) => Object.values(outputs))
    .flatMap(({ inputs }) => Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0));
  const folders = new Set(inputs.flatMap((path) => PACKAGE_FOLDER.exec(path)?.[0] ?? []));
  const sections = [...new Set([...folders].map((folder) => sectionOf(folder, inputs)))].sort();
  return ['tsspark bundles the packages below.', ...sections].join(`\n\n${'='.repeat(80)}\n`).concat('\n');
}

function sectionOf(folder, inputs) {
  const read = (file) => readFileSync(join(folder, file), 'utf8').trim();
  const { name, version, author, license, licenses } = JSON.parse(read('package.json'));
  const declared = license ?? licenses?.map(({ type }) => type).join(' OR ');
  const files = readdirSync(folder).sort();
  const texts = files.filter((file) => LICENCE_FILE.test(file)).map(read);
  if (texts.length === 0) {
    if (!declared) throw new Error(`The package ${name} states no licence, so it cannot be bundled.`);
    const readme = files.find((file) => /^readme/i.test(file));
    const inReadme = readme && /^#* *licen[cs]e\s*$.*/ims.exec(read(readme))?.[0];
    texts.push(`The package has no licence file.${author ? ` Its author is ${author.name ?? author}.` : ''}`);
    if (inReadme) texts.push(inReadme);
    else texts.push(...new Set(inputs.filter((path) => path.startsWith(`${folder}/`)).flatMap(noticeAtTopOf)));
  }
  return [`${name} ${version}${declared ? ` (${declared})` : ''}`, ...texts].join('\n\n');
}

const noticeAtTopOf = (file) => /^\/\/ Copyright.*(\n\/\/.*)*/.exec(readFileSync(file, 'utf8'))?.[0] ?? [];
