import type { Source } from '../connector/source.ts';
import type { Place } from '../errors.ts';
import type { MicroBatch, StatefulOperator } from '../plan/micro-batch.ts';
import { duckType, quote, quoteFile } from '../sql/duckdb/syntax.ts';
import { newColumn } from '../sql/expression.ts';
import { Refusal } from '../sql/refusal.ts';
import { type Relation, type Table, viewOf } from '../sql/relation.ts';
import { containsType, hasCollated, hasVariant, type Schema } from '../sql/types.ts';

/** The rows that an operator carries from batch to batch, as one Parquet file that each batch writes anew. */
export class StateTable {
  /** What the batch before has left. */
  readonly rows: Table;

  constructor(
    private readonly batch: MicroBatch,
    private readonly key: string,
    schema: Schema,
    place: Place,
  ) {
    // Parquet would cut it to milliseconds.
    if (schema.some(({ type }) => containsType(type, ({ kind }) => kind === 'interval')))
      throw new Refusal('The local engine cannot keep a calendar interval in the state of a stream.');
    if (schema.some(({ type }) => hasCollated(type) || hasVariant(type)))
      throw new Refusal('The local engine cannot keep a collated string or a variant in the state of a stream.');
    const [file] = batch.recall(key)?.files ?? [];
    this.rows = file
      ? { kind: 'source', name: 'state', schema, place, source: stateSource(batch.pathOf(file), schema) }
      : viewOf('state', { kind: 'values', columns: schema.map(newColumn), rows: [] });
  }

  /** Leaves these rows to the next batch. */
  operator(signature: string, rows: Relation): StatefulOperator {
    const next = viewOf('next state', rows);
    return {
      key: this.key,
      signature,
      datasets: [next],
      save: async (results) => {
        const file = this.batch.newFile('.parquet');
        const { database, sql } = await results.rows(next).query();
        await database.run(`COPY (${sql}) TO ${quote(this.batch.pathOf(file))} (FORMAT parquet, USE_TMP_FILE false)`);
        return { files: [file] };
      },
    };
  }
}

const stateSource = (path: string, schema: Schema): Source => ({
  kind: 'scanned',
  location: path,
  rereadable: true,
  schema: async () => schema,
  describe: () => ({ format: 'parquet' }),
  scan({ fields }) {
    const columns = fields.map((field) => `CAST(c${field} AS ${duckType(schema[field]!.type)})`);
    const sql = `SELECT ${columns.join(', ') || 'true'} FROM read_parquet(${quoteFile(path)}, hive_partitioning = false)`;
    return { kind: 'duckdb', query: async () => sql };
  },
});
