// Records Java's names for time zones: node scripts/zone-names.js JAVA...
// Give the `java` of each version that Spark runs on. Only what they all agree on is kept.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Java and JavaScript differ on which of its seasons is the summer. */
const DISPUTED = ['Africa/Windhoek'];

const [first, ...others] = process.argv.slice(2).map(
  (java) =>
    new Set(
      execFileSync(java, [here('ZoneNames.java')], { encoding: 'utf8' })
        .trim()
        .split('\n'),
    ),
);
const agreed = [...first].filter((line) => others.every((other) => other.has(line))).map((line) => line.split('\t'));

const printed = {};
const read = {};
for (const [kind, key, value] of agreed) {
  if (kind === 'read' && !/\d/.test(key)) read[key.toUpperCase()] = value;
  if (kind === 'printed' && !DISPUTED.includes(key)) printed[value] = printed[value] ? `${printed[value]} ${key}` : key;
}
writeFileSync(here('../core/sql/datetime/zone-names.json'), `${JSON.stringify({ printed, read }, null, 2)}\n`);
