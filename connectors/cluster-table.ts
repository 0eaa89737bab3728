import type { Cluster, ConnectorContext, Details, Source } from '../core/kit.ts';
import { backticks, numbered, RunError, type Schema, SpecError, sameName, suggest, typeDdl } from '../core/kit.ts';

/** The way to the cluster, for what the local engine cannot reach. */
export function requireCluster({ cluster }: ConnectorContext, what: string): () => Promise<Cluster> {
  if (cluster) return cluster;
  throw new SpecError(`${what} needs a Spark cluster.`, {
    hint: 'Run the job with --master, such as sc://host:15002.',
  });
}

export interface ClusterTable {
  readonly location: string;
  readonly details: Details;
  /** The columns to read, by name, and the types to read them as. */
  readonly declared?: Schema;
  /** Gives the declared columns that the table may lack, and lacks. */
  absent(found: Schema): readonly string[];
  /** Gives a FROM item. */
  open(cluster: Cluster): Promise<string>;
}

/** A source that Spark reads by itself, and into which it pushes the filters. */
export function clusterSource(
  { location, details, declared, absent, open }: ClusterTable,
  connect: () => Promise<Cluster>,
): Source {
  let opening: Promise<{ from: string; found: Schema }> | undefined;
  const opened = () =>
    (opening ??= connect().then(async (cluster) => {
      const from = await open(cluster);
      return { from, found: await cluster.schemaOf(`SELECT * FROM ${from}`) };
    }));

  return {
    kind: 'scanned',
    location,
    needsServer: !declared,
    schema: async () => declared ?? (await opened()).found,
    describe: () => details,
    scan: ({ fields }) => ({
      kind: 'spark',
      async query() {
        const { from, found } = await opened();
        const nulls = absent(found);
        for (const { name } of declared ?? []) if (!nulls.includes(name)) checkHasColumn(location, found, name);
        const values = fields.map((field) => {
          const { name, type } = (declared ?? found)[field]!;
          return declared
            ? `CAST(${nulls.includes(name) ? 'NULL' : backticks(name)} AS ${typeDdl(type)})`
            : backticks(name);
        });
        return `SELECT ${numbered(values)} FROM ${from}`;
      },
    }),
  };
}

export function checkHasColumn(location: string, columns: Schema, name: string): void {
  const names = columns.map((column) => column.name);
  if (names.some((other) => sameName(other, name))) return;
  throw new RunError(`${location} has no column "${name}".`, {
    hint: suggest(name, names) ?? `Its columns are ${names.join(', ')}.`,
  });
}

export function checkDistinctNames(schema: Schema): void {
  const twice = schema.find(({ name }, index) => schema.findIndex((other) => sameName(other.name, name)) < index);
  if (twice) throw new SpecError(`The rows have two columns named "${twice.name}".`, { hint: 'Rename or drop one.' });
}
