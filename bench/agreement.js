import { existsSync, statSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { forEachLine } from './text-data.js';

/** Spark keeps six places of a decimal quotient, and Sail may cut it to four. */
const slackOf = (peer) => (peer === 'sail' ? 1e-4 : 1e-6);

/** Sums of doubles depend on the order in which threads finish. */
const close = (a, b, slack) => a === b || (a !== null && b !== null && Math.abs(a - b) <= 1e-9 * Math.abs(a) + slack);

/** Fails unless every peer wrote the rows of the first, in any order. Gives their number. */
export async function checkAgreement([yardstick, ...others]) {
  const connection = await (await DuckDBInstance.create()).connect();
  const read = ({ output }) =>
    connection.runAndReadAll('FROM read_parquet($1) ORDER BY ALL', [
      statSync(output).isDirectory() ? `${output}/*.parquet` : output,
    ]);

  const reference = await read(yardstick);
  const expected = reference.getRowsJson();
  const inexact = reference.columnTypes().map((type) => /^(DOUBLE|FLOAT|DECIMAL)/.test(String(type)));
  const same = (a, b, slack) =>
    a.length === b?.length &&
    a.every((value, index) => (inexact[index] ? close(value, b[index], slack) : String(value) === String(b[index])));

  for (const other of others) {
    // Sail writes no file for an empty result.
    const rows = existsSync(other.output) ? (await read(other)).getRowsJson() : [];
    const at = expected.findIndex((row, index) => !same(row, rows[index], slackOf(other.peer)));
    const fault =
      rows.length !== expected.length
        ? `${rows.length} rows against ${expected.length}`
        : at >= 0 && `${JSON.stringify(rows[at])} against ${JSON.stringify(expected[at])}`;
    if (fault) throw new Error(`${other.peer} and ${yardstick.peer} disagree: ${fault}.`);
  }
  return expected.length;
}

/** The same for lines of text. */
export async function checkSameLines([yardstick, ...others]) {
  const read = async ({ output }) => {
    const lines = [];
    await forEachLine(output, (line) => lines.push(line));
    return lines.sort();
  };
  const expected = await read(yardstick);
  for (const other of others) {
    const lines = await read(other);
    const at = expected.findIndex((line, index) => line !== lines[index]);
    const fault =
      lines.length !== expected.length
        ? `${lines.length} lines against ${expected.length}`
        : at >= 0 && `${lines[at]} against ${expected[at]}`;
    if (fault) throw new Error(`${other.peer} and ${yardstick.peer} disagree: ${fault}.`);
  }
  return expected.length;
}
