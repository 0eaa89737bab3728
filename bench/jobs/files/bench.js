import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataset } from '../../data.js';
import { peersIn } from '../../peers.js';

const { duckdb, tsspark, sail, pyspark } = peersIn(import.meta.url);

export const summary = 'sum by key over 5,000 CSV files of 100 rows, types inferred';
export const peers = {
  duckdb: duckdb('duckdb.sql'),
  given: duckdb('given.sql'),
  tsspark: tsspark('job.yaml'),
  sail,
  pyspark,
};

export const prepare = (scale) =>
  dataset(`files-${scale}`, (folder) => {
    for (let file = 0; file < 5000 * scale; file++) {
      const rows = Array.from({ length: 100 }, (_, row) => `k${(file + row * 7) % 50},${(file * row) % 1000}\n`);
      writeFileSync(join(folder, `${file}.csv`), `k,v\n${rows.join('')}`);
    }
  });
