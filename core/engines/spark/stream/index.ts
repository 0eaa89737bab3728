import type { ClusterQuery, ClusterStream } from '../../../connector/cluster-stream.ts';
import { messageOf, RunError } from '../../../errors.ts';
import type { Table } from '../../../sql/relation.ts';
import type { SparkCluster } from '../cluster.ts';
import type { SparkComputation } from '../computation.ts';
import type { Origins } from '../origins.ts';
import { type QueryStart, RunningQuery } from './query.ts';
import { StreamViews } from './views.ts';

/** Starts the queries of one stream. They share the tables that are joined to it. */
export class SparkStream {
  readonly #views: StreamViews;
  #tables?: Promise<SparkComputation>;

  constructor(
    stream: ClusterStream,
    private readonly cluster: SparkCluster,
    origins: Origins,
    plan: (tables: readonly Table[]) => Promise<SparkComputation>,
  ) {
    const tables = () => {
      this.#tables ??= plan([...this.#views.fixed]);
      return this.#tables;
    };
    this.#views = new StreamViews(stream, cluster, origins, {
      read: async (table) => (await tables()).rows(table).clusterQuery!(),
      predict: async (node, query) => (await tables()).predict(node, query),
    });
  }

  configure(settings: Readonly<Record<string, string>>): Promise<void> {
    return this.cluster.session.configure(settings);
  }

  /** Has Spark analyse a query, and gives what starts it. */
  async prepare(query: ClusterQuery, start: Omit<QueryStart, 'view'>): Promise<() => Promise<RunningQuery>> {
    const view = await this.#views.of(query.from).catch(explainMissingPackage);
    return () => RunningQuery.start(this.cluster.session, query, { ...start, view }).catch(explainMissingPackage);
  }

  /** Whether the cluster finds anything in the folder that the glob matches. */
  async finds(folder: string, glob: string): Promise<boolean> {
    const path = `${folder.replace(/[\\*?[\]{}]/g, '\\$&')}/${glob}`;
    try {
      await this.cluster.load({ format: 'binaryFile', paths: [path] });
      return true;
    } catch (error) {
      if (error instanceof RunError && error.diagnostics[0]?.errorClass === 'PATH_NOT_FOUND') return false;
      throw error;
    }
  }

  async release(): Promise<void> {
    await (await this.#tables)?.release();
  }
}

function explainMissingPackage(error: unknown): never {
  if (!/find (the )?data source: kafka/i.test(messageOf(error))) throw error;
  throw new RunError("The cluster lacks Spark's Kafka package.", {
    hint: 'Start Spark with the package org.apache.spark:spark-sql-kafka-0-10_2.13, or run the job without --master.',
    cause: error,
  });
}
