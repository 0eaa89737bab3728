import type {
  ConnectorContext,
  Details,
  ScanRequest,
  Source,
  SourceFilter,
  SourceScan,
  Target,
  TaskCall,
} from '../../../core/kit.ts';
import {
  absentColumns,
  type DataType,
  RunError,
  requireSchemaFor,
  type Schema,
  SpecError,
  sameName,
  suggest,
  typeName,
} from '../../../core/kit.ts';
import { retrying } from '../../http/retry.ts';
import { pushedCondition } from './conditions.ts';
import { type SqlConnection, withConnection } from './connection.ts';
import type { QueryColumn, SourceDialect } from './dialect.ts';
import { DEFAULT_PARTITIONS, type ReadOptions } from './options.ts';
import { NUMBERS, rangeConditions } from './ranges.ts';
import { columnNamed } from './table-columns.ts';

/** A table or a query, read by tasks that each run one SELECT. Its options must have passed `checkReadOptions`. */
export class SqlSource<Connection extends SqlConnection, Column extends QueryColumn> implements Source {
  readonly kind = 'scanned';
  readonly location: string;
  readonly needsServer: boolean;
  readonly partitions?: number;
  readonly #options: ReadOptions;
  readonly #dialect: SourceDialect<Connection, Column>;
  readonly #context: ConnectorContext;
  /** Declared columns that the table lacks, and that `onSchemaChange` lets be NULL. */
  #absent: readonly string[] = [];
  readonly #from: string;
  readonly #rangeCount: number;
  #schema?: Schema;
  /** Set once the table has been handed out in several splits that share no snapshot. */
  #splitAt?: { readonly version?: string };
  /** It lasts until the rows have been read. */
  #snapshot?: Promise<{ readonly holder: Connection; readonly name: string }>;
  #found?: { readonly columns: readonly Column[]; readonly computed: boolean };

  constructor(dialect: SourceDialect<Connection, Column>, options: ReadOptions, context: ConnectorContext) {
    const { query, schema, partitions, partitionColumn } = options;
    this.#options = options;
    this.#dialect = dialect;
    this.#context = context;
    requireSchemaFor(options);
    this.#schema = schema;
    const text = query?.trimEnd().replace(/;$/, '');
    // A comment at the end of the query would swallow the closing bracket, unless a line break ends it.
    const mayHaveComment = text?.includes('--') || (dialect.hasHashComments && text?.includes('#'));
    const name = [dialect.qualifier, dialect.table].flatMap((part) => (part ? dialect.quoted(part) : [])).join('.');
    this.#from = text ? `(${text}${mayHaveComment ? '\n' : ''}) AS q` : name;
    this.location = dialect.location;
    this.needsServer = !schema;
    this.#rangeCount = partitions ?? DEFAULT_PARTITIONS;
    // With a `partitionColumn`, the ranges are the partitions. Without one, the engine makes them.
    this.partitions = partitionColumn ? undefined : partitions;
  }

  async schema(): Promise<Schema> {
    this.#schema ??= (await this.#introspect()).columns.map(({ name, type }) => ({ name, type }));
    return this.#schema;
  }

  async targets(): Promise<Target[]> {
    return [this.#dialect.target];
  }

  describe(request: ScanRequest): Details {
    const column = this.#options.partitionColumn;
    return {
      statement: this.#statement(request).replace(/\s*[\r\n]\s*/g, ' '),
      ...(column && { splits: `up to ${this.#rangeCount} ranges of ${column.text}` }),
    };
  }

  scan(request: ScanRequest): SourceScan {
    return { kind: 'tasks', calls: () => this.#calls(request) };
  }

  async #calls(request: ScanRequest): Promise<TaskCall[]> {
    await this.#introspect();
    const ranges = await this.#ranges(request);
    const snapshot = ranges.length > 1 ? await this.#pin() : undefined;
    const columns = this.#selected(request);
    return (ranges.length > 0 ? ranges : [undefined]).map((range) =>
      this.#dialect.createReader({ sql: this.#statement(request, range), columns, snapshot }),
    );
  }

  /** Gives the snapshot that the splits share. Where there can be none, it notes how the table stands, for `confirm`. */
  async #pin(): Promise<string | undefined> {
    const dialect = this.#dialect;
    const { exportSnapshot } = dialect;
    if (!exportSnapshot) {
      this.#splitAt ??= { version: await this.#version() };
      return undefined;
    }
    const { signal } = this.#context;
    this.#snapshot ??= retrying({ ...dialect.patience, signal }, async () => {
      const holder = await dialect.connect(signal);
      try {
        return { holder, name: await exportSnapshot(holder, this.#from) };
      } catch (error) {
        holder.close();
        throw error;
      }
    });
    return (await this.#snapshot).name;
  }

  release(): void {
    this.#snapshot?.then(({ holder }) => holder.close()).catch(() => {});
    this.#snapshot = undefined;
  }

  /** Splits that each have a snapshot of their own are as good as one only if the table has stayed as it was. */
  async confirm(): Promise<void> {
    this.release();
    if (!this.#splitAt) return;
    const { version } = this.#splitAt;
    this.#splitAt = undefined;
    if (version !== undefined && version === (await this.#version())) return;
    this.#context.warn?.(
      `the splits of ${this.location} share no snapshot, and it may have changed meanwhile, so a row may be missed, repeated or out of step with others. Remove "partitionColumn" to read one snapshot.`,
    );
  }

  async #version(): Promise<string | undefined> {
    if (this.#found!.computed) return undefined;
    return this.#connected(async (connection) =>
      this.#dialect.createIntrospector(connection).versionOf?.(this.#dialect.table!),
    );
  }

  #connected<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    return withConnection(this.#dialect, work, this.#context.signal);
  }

  async #introspect() {
    const { table, quoted } = this.#dialect;
    this.#found ??= await this.#connected(async (connection) => {
      const introspector = this.#dialect.createIntrospector(connection);
      const named = [...(this.#options.schema ?? []).map(({ name }) => name), this.#options.partitionColumn?.text];
      const invisible = (table && this.#options.schema && (await introspector.invisibleColumnsOf?.(table))) || [];
      const list = ['*', ...invisible.filter((column) => named.some((name) => sameName(name, column))).map(quoted)];
      return {
        columns: await introspector.resultColumns(`SELECT ${list.join(', ')} FROM ${this.#from} LIMIT 0`),
        computed: !table || !(await introspector.isBaseTable(table)),
      };
    });
    this.#absent = absentColumns(this.#options, this.location, this.#found.columns, this.#context);
    if (this.#options.partitionColumn) this.#partitioning(this.#options.partitionColumn.text);
    return this.#found;
  }

  #column(name: string): Column {
    const { columns } = this.#found!;
    const column = columnNamed(columns, name);
    if (column) return column;
    const names = columns.map((each) => each.name);
    throw new RunError(`${this.location} has no column "${name}".`, {
      hint: suggest(name, names) ?? `Its columns are ${names.join(', ')}.`,
    });
  }

  #selected({ fields }: ScanRequest): (Column | undefined)[] {
    const names = fields.map((field) => this.#schema![field]!.name);
    return names.map((name) => (!this.#found || this.#absent.includes(name) ? undefined : this.#column(name)));
  }

  #statement(request: ScanRequest, range?: string): string {
    const { quoted, select } = this.#dialect;
    const values = this.#selected(request).map((column, index) => {
      const { name, type } = this.#schema![request.fields[index]!]!;
      if (!this.#found) return quoted(name);
      return column ? select(column, type, this.#found.computed) : 'NULL';
    });
    return this.#select(values.join(', ') || '1', request, range);
  }

  #select(list: string, { filters }: ScanRequest, more?: string): string {
    const { table, quoted } = this.#dialect;
    const nameOf = (name: string) => quoted(this.#found ? this.#column(name).name : name);
    const comparer = this.#dialect.createComparer({
      nameOf,
      columns:
        this.#found &&
        new Map(
          this.#schema!.filter(({ name }) => !this.#absent.includes(name)).map(({ name }) => [
            name,
            this.#column(name),
          ]),
        ),
      computed: this.#found?.computed ?? !table,
    });
    const isPushable = (filter: SourceFilter): boolean =>
      'filters' in filter ? filter.filters.every(isPushable) : !this.#absent.includes(filter.column);
    const conditions = filters.filter(isPushable).map((filter) => pushedCondition(filter, comparer, nameOf));
    const where = [...conditions, more].filter(Boolean).join(' AND ');
    return `SELECT ${list} FROM ${this.#from}${where && ` WHERE ${where}`}`;
  }

  #partitioning(name: string) {
    const column = this.#column(name);
    const scale = column.rangeScale;
    if (!scale) throw new SpecError(`"partitionColumn" must hold numbers, dates or times, which "${name}" does not.`);
    const [lower, upper] = (['lowerBound', 'upperBound'] as const).map((key) => {
      const bound = this.#options[key];
      const position = bound === undefined ? undefined : scale.position(String(bound));
      if (bound === undefined || position !== undefined) return position;
      throw new SpecError(`"${key}" is ${bound}, but the column "${name}" is ${typeName(column.type)}.`);
    });
    if (lower !== undefined && upper !== undefined && lower > upper)
      throw new SpecError('"lowerBound" is greater than "upperBound".');
    return { column, scale, lower, upper };
  }

  async #ranges(request: ScanRequest): Promise<string[]> {
    const { partitionColumn } = this.#options;
    if (!partitionColumn || this.#rangeCount === 1) return [];
    let { column, scale, lower, upper } = this.#partitioning(partitionColumn.text);
    const { quoted, textCast, hasZeroDates } = this.#dialect;
    const name = quoted(column.name);
    if (lower === undefined || upper === undefined) {
      const list = `CAST(MIN(${name}) AS ${textCast}), CAST(MAX(${name}) AS ${textCast})`;
      const sql = this.#select(
        list,
        request,
        hasZeroDates && scale !== NUMBERS ? `${name} >= '0001-01-01'` : undefined,
      );
      const [ends] = await this.#connected((connection) => connection.all<(string | null)[]>(sql));
      const [least, greatest] = ends!.map((text) => (text === null ? undefined : scale.position(text)));
      lower ??= least;
      upper ??= greatest;
    }
    if (lower === undefined || upper === undefined) return [];
    return rangeConditions(name, scale, [lower, upper], this.#rangeCount);
  }
}

/** `name` is that of the database system. */
export function checkReadOptions(
  name: string,
  options: ReadOptions & { readonly table?: string },
  canRead: (type: DataType) => boolean,
): void {
  const { table, query, schema, partitionColumn, lowerBound, upperBound } = options;
  if (!table === !query) throw new SpecError(`A ${name} source takes either "table" or "query".`);
  if (!partitionColumn && (lowerBound ?? upperBound) !== undefined)
    throw new SpecError('"lowerBound" and "upperBound" need a "partitionColumn".');
  const nested = schema?.find(({ type }) => !canRead(type));
  if (nested) {
    throw new SpecError(`The column "${nested.name}" cannot be read from ${name} as ${typeName(nested.type)}.`, {
      hint: 'Read it as a string, and parse that with from_json.',
    });
  }
}
