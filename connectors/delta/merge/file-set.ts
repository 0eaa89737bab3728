import { type ConnectorContext, type SourceFilter, type Table, typeDdl, type Workspace } from '../../../core/kit.ts';
import { isStoreUrl } from '../../stores/location.ts';
import type { Snapshot } from '../log/snapshot.ts';
import { FileRows } from '../read/rows.ts';
import { filesPassing } from '../read/skipping.ts';
import type { DeltaSinkOptions } from '../write/options.ts';
import { listOf } from './clauses.ts';
import type { Slot } from './roles.ts';

export interface MergeSetting {
  readonly workspace: Workspace;
  readonly options: DeltaSinkOptions;
  readonly context: ConnectorContext;
}

/** Rows in files that are replaced whole: those of a table, or of its memory. */
export class FileSet {
  readonly #sources: FileRows[] = [];

  /** The snapshot's schema has these columns, though its files may lack some. */
  constructor(
    readonly columns: readonly Slot[],
    private readonly snapshot: Snapshot | undefined,
    private readonly setting: MergeSetting,
  ) {}

  /** The files whose statistics do not rule these conditions out. */
  passing(filters: readonly SourceFilter[]): string[] {
    const { snapshot, setting } = this;
    return snapshot
      ? filesPassing(snapshot, snapshot.files, filters, setting.context.timeZone).map(({ path }) => path)
      : [];
  }

  /** The columns by their ids, and `file`. */
  async rows(paths: readonly string[]): Promise<Table> {
    const { workspace, options, context } = this.setting;
    if (paths.length === 0) {
      const nothing = this.columns.map(({ id, type }) => `CAST(NULL AS ${typeDdl(type)}) AS ${id}`);
      return workspace.query(`SELECT ${nothing.join(', ')}, '' AS file WHERE false`, {});
    }
    const wanted = new Set(paths);
    const files = this.snapshot!.files.filter(({ path }) => wanted.has(path));
    const parts = [this.snapshot!, files, context, { fileColumn: '__tsspark_file', store: options }] as const;
    const source =
      context.cluster && isStoreUrl(options.path)
        ? await new (await import('../read/executor-rows.ts')).ExecutorRows(...parts).survey()
        : new FileRows(...parts);
    this.#sources.push(source);
    const stored = await workspace.scan(source);
    return workspace.query(`SELECT * FROM stored AS stored(${listOf(this.columns, 'file')})`, { stored });
  }

  async close(): Promise<void> {
    for (const source of this.#sources.splice(0)) await source.dropCopies();
  }
}
