import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataset } from '../../data.js';
import { peersIn } from '../../peers.js';

const { duckdb, tsspark, sail, pyspark } = peersIn(import.meta.url);

export const summary = 'clean 2M JSON events and keep the latest of each id, types inferred';
export const peers = { duckdb: duckdb('duckdb.sql'), tsspark: tsspark('job.yaml'), sail, pyspark };

const START = Date.UTC(2026, 2, 1);
const BATCH = 10_000;

function eventOf(index, ids) {
  const payload = `{"sku": "s${index % 97}", "qty": ${1 + (index % 5)}, "price": ${(index % 9973) / 100}}`;
  const at = new Date(START + index * 250).toISOString();
  return JSON.stringify({ id: (index * 7919) % ids, at, email: ` User.${index % 100_003}@Example.org `, payload });
}

export function prepare(scale) {
  const folder = dataset(`events-${scale}`, (draft) => {
    for (let first = 0; first < 2_000_000 * scale; first += BATCH) {
      const lines = Array.from({ length: BATCH }, (_, index) => `${eventOf(first + index, 1_600_000 * scale)}\n`);
      appendFileSync(join(draft, 'events.json'), lines.join(''));
    }
  });
  return join(folder, 'events.json');
}
