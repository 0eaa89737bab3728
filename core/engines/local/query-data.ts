import type { Database } from '../../connector/database.ts';
import type { SinkData } from '../../connector/sink-data.ts';

export const renamed = (sql: string, names: readonly string[]): string =>
  names.length > 0 ? `FROM (${sql}) AS named(${names.join(', ')})` : sql;

/** A sink's rows, from a query that gives their columns and then, if there are `partitions`, each row's. */
export function queryData(
  shape: Pick<SinkData, 'schema' | 'partitions' | 'ordered'>,
  database: Database,
  lower: (limit?: number) => Promise<string>,
): Omit<SinkData, 'distribute'> {
  const { schema, partitions } = shape;
  const names = [...schema.map((_, index) => `c${index}`), ...(partitions === undefined ? [] : ['part'])];
  const query = async (limit?: number) => ({ database, sql: renamed(await lower(limit), names) });
  return {
    ...shape,
    query,
    async *rows() {
      yield* database.read(
        (await query()).sql,
        schema.map((field) => field.type),
      );
    },
  };
}
