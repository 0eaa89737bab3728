import type { ConnectorContext, Details, ScanRequest, Source, SourceScan, TaskCall } from '../../../core/kit.ts';
import { isNested, RunError, type Schema, SpecError, sameName, suggest, typeName } from '../../../core/kit.ts';
import { isBaseTable } from './catalog.ts';
import { conditionOf } from './conditions.ts';
import { type Endpoint, endpointOf } from './endpoint.ts';
import type { SourceOptions } from './options.ts';
import { rangeConditions, SCALES } from './ranges.ts';
import type { StatementSplit } from './reader.ts';
import { isTemporal, type ResultColumn, resultColumn } from './result-columns.ts';
import { withSession } from './session.ts';
import { quoted, quotedList } from './sql-text.ts';

const DEFAULT_PARTITIONS = 4;

export const openSource = (options: SourceOptions, context: ConnectorContext): Source =>
  new StatementSource(options, context);

class StatementSource implements Source {
  readonly kind = 'scanned';
  readonly location: string;
  readonly needsServer: boolean;
  readonly partitions?: number;
  readonly #options: SourceOptions;
  readonly #endpoint: Endpoint;
  readonly #signal: AbortSignal;
  readonly #from: string;
  readonly #rangeCount: number;
  #schema?: Schema;
  #found?: { readonly columns: readonly ResultColumn[]; readonly computed: boolean };

  constructor(options: SourceOptions, context: ConnectorContext) {
    checkOptions(options);
    const { query, schema, partitions, partitionColumn } = options;
    this.#options = options;
    this.#endpoint = endpointOf(options, context);
    this.#signal = context.signal;
    this.#schema = schema;
    // The line break ends a comment at the end of the query.
    const text = query?.trimEnd().replace(/;$/, '');
    this.#from = text ? `(${text}${/--|#/.test(text) ? '\n' : ''}) AS q` : quoted(this.#endpoint.table!);
    this.location = this.#endpoint.location;
    this.needsServer = !schema;
    this.#rangeCount = partitions ?? DEFAULT_PARTITIONS;
    // The engine slices only what the ranges do not.
    this.partitions = partitionColumn ? undefined : partitions;
  }

  async schema(): Promise<Schema> {
    this.#schema ??= (await this.#look()).columns.map(({ name, type }) => ({ name, type }));
    return this.#schema;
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
    await this.#look();
    const ranges = await this.#ranges(request);
    return (ranges.length > 0 ? ranges : [undefined]).map((range) => ({
      name: 'read mysql',
      argument: { endpoint: this.#endpoint, sql: this.#statement(request, range) } satisfies StatementSplit,
    }));
  }

  async #look() {
    const endpoint = this.#endpoint;
    this.#found ??= await withSession(
      endpoint,
      async (session) => ({
        columns: (await session.fields(`SELECT * FROM ${this.#from} LIMIT 0`)).map(resultColumn),
        computed: !endpoint.table || !(await isBaseTable(session, endpoint.table)),
      }),
      this.#signal,
    );
    if (this.#options.partitionColumn) this.#partitioning(this.#options.partitionColumn.text);
    return this.#found;
  }

  #column(name: string): ResultColumn {
    const { columns } = this.#found!;
    const column = columns.find((each) => sameName(each.name, name));
    if (column) return column;
    const names = columns.map((each) => each.name);
    throw new RunError(`${this.location} has no column "${name}".`, {
      hint: suggest(name, names) ?? `Its columns are ${names.join(', ')}.`,
    });
  }

  #statement(request: ScanRequest, range?: string): string {
    const names = request.fields.map((field) => this.#schema![field]!.name);
    return this.#select(quotedList(names) || '1', request, range);
  }

  #select(list: string, { filters }: ScanRequest, more?: string): string {
    const pushdown = {
      endpoint: this.#endpoint,
      wires: this.#found && new Map(this.#schema!.map(({ name }) => [name, this.#column(name).wire])),
      computed: this.#found?.computed ?? !this.#endpoint.table,
    };
    const where = [...filters.map((filter) => conditionOf(filter, pushdown)), more].filter(Boolean).join(' AND ');
    return `SELECT ${list} FROM ${this.#from}${where && ` WHERE ${where}`}`;
  }

  #partitioning(name: string) {
    const column = this.#column(name);
    const scale = SCALES[column.wire];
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
    const name = quoted(column.name);
    if (lower === undefined || upper === undefined) {
      const list = `CAST(MIN(${name}) AS CHAR), CAST(MAX(${name}) AS CHAR)`;
      const sql = this.#select(list, request, isTemporal(column) ? `${name} >= '0001-01-01'` : undefined);
      const [ends] = await withSession(this.#endpoint, (session) => session.all<(string | null)[]>(sql), this.#signal);
      const [least, greatest] = ends!.map((text) => (text === null ? undefined : scale.position(text)));
      lower ??= least;
      upper ??= greatest;
    }
    if (lower === undefined || upper === undefined) return [];
    return rangeConditions(name, scale, [lower, upper], this.#rangeCount);
  }
}

function checkOptions({ table, query, schema, partitionColumn, lowerBound, upperBound }: SourceOptions): void {
  if (!table === !query) throw new SpecError('A MySQL source takes either "table" or "query".');
  if (!partitionColumn && (lowerBound ?? upperBound) !== undefined)
    throw new SpecError('"lowerBound" and "upperBound" need a "partitionColumn".');
  const nested = schema?.find(({ type }) => isNested(type));
  if (nested) {
    throw new SpecError(`The column "${nested.name}" cannot be read from MySQL as ${typeName(nested.type)}.`, {
      hint: 'Read it as a string, and parse that with from_json.',
    });
  }
}
