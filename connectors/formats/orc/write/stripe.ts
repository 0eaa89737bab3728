import { type Column, childTypes, type DataType, isValid } from '../../../../core/kit.ts';
import type { Compress } from '../../../codecs/blocks.ts';
import { ENCODING, ENCODINGS, INDEX_ENTRY, ITEMS, STREAM, STREAMS, STRIPE_FOOTER } from '../layout.ts';
import { encodeMessage } from '../protobuf.ts';
import { Statistics } from './statistics.ts';
import { BitOutput, packChunks } from './streams.ts';
import { type ValueEncoder, valueEncoder } from './values.ts';

/** The rows that one entry of the row index stands for. Spark skips rows only by these entries. */
export const GROUP_ROWS = 10_000;

/** The parts of a type as ORC has them: a map has its key and value, with no struct around them. */
export const partsOf = (type: DataType): DataType[] =>
  type.kind === 'map' ? [type.key, type.value] : childTypes(type);

interface Stream {
  readonly kind: number;
  readonly pieces: readonly Buffer[];
}

interface Group {
  readonly presentAt: readonly number[];
  readonly valuesAt: readonly number[];
  readonly statistics: Statistics;
}

export const lengthOf = (pieces: readonly Buffer[]): number => pieces.reduce((sum, { length }) => sum + length, 0);

class ColumnWriter {
  readonly #present: BitOutput;
  readonly #values: ValueEncoder;
  readonly #parts: readonly ColumnWriter[];
  readonly #groups: Group[] = [];

  constructor(
    private readonly type: DataType,
    private readonly compress: Compress | undefined,
  ) {
    this.#present = new BitOutput(compress);
    this.#values = valueEncoder(type, compress);
    this.#parts = partsOf(type).map((part) => new ColumnWriter(part, compress));
  }

  /** This column and all its parts, in the order of their ids. */
  get all(): ColumnWriter[] {
    return [this, ...this.#parts.flatMap((part) => part.all)];
  }

  get length(): number {
    return Object.values(this.#values.streams).reduce((sum, { length }) => sum + length, this.#present.length);
  }

  startGroup(): void {
    const valuesAt = Object.values(this.#values.streams).flatMap((stream) => stream.position());
    this.#groups.push({ presentAt: this.#present.position(), valuesAt, statistics: new Statistics() });
  }

  write(column: Column, rows: readonly number[]): void {
    const { statistics } = this.#groups.at(-1)!;
    const { validity, children } = column;
    for (const row of rows) this.#present.addBit(isValid(validity, row));
    const filled = validity.length === 0 ? rows : rows.filter((row) => isValid(validity, row));
    statistics.values += filled.length;
    statistics.hasNull ||= filled.length < rows.length;
    const items = this.#values.write(column, filled, statistics);
    const parts = this.type.kind === 'map' ? children[0]!.children : children;
    for (const [index, part] of this.#parts.entries()) part.write(parts[index]!, items!);
  }

  finish(): { index: Stream; data: Stream[]; statistics: Statistics } {
    const statistics = new Statistics();
    for (const group of this.#groups) statistics.merge(group.statistics);
    const { hasNull } = statistics;
    const entries = this.#groups.map((group) =>
      encodeMessage({
        [INDEX_ENTRY.positions]: [...(hasNull ? group.presentAt : []), ...group.valuesAt],
        [INDEX_ENTRY.statistics]: group.statistics.encode(this.type),
      }),
    );
    const streams = Object.entries({ ...(hasNull && { present: this.#present }), ...this.#values.streams });
    return {
      index: { kind: STREAMS.rowIndex, pieces: packChunks(encodeMessage({ [ITEMS]: entries }), this.compress) },
      data: streams.map(([name, stream]) => ({ kind: STREAMS[name as keyof typeof STREAMS], pieces: stream.finish() })),
      statistics,
    };
  }
}

export interface FinishedStripe {
  readonly rows: number;
  readonly index: readonly Buffer[];
  readonly data: readonly Buffer[];
  readonly footer: readonly Buffer[];
  /** Of each column, by its id. */
  readonly statistics: readonly Statistics[];
}

/** Holds the rows of one stripe, encoded and for the most part compressed. */
export class StripeWriter {
  rows = 0;
  readonly #columns: readonly ColumnWriter[];

  constructor(
    type: DataType,
    private readonly compress: Compress | undefined,
  ) {
    this.#columns = new ColumnWriter(type, compress).all;
  }

  get length(): number {
    return this.#columns.reduce((sum, { length }) => sum + length, 0);
  }

  /** Takes rows as a column of structs. */
  write(batch: Column): void {
    for (let start = 0; start < batch.length; ) {
      const inGroup = this.rows % GROUP_ROWS;
      if (inGroup === 0) for (const column of this.#columns) column.startGroup();
      const end = Math.min(batch.length, start + GROUP_ROWS - inGroup);
      const rows: number[] = [];
      while (start < end) rows.push(start++);
      this.#columns[0]!.write(batch, rows);
      this.rows += rows.length;
    }
  }

  finish(): FinishedStripe {
    const columns = this.#columns.map((column) => column.finish());
    const index = columns.map(({ index }, column) => ({ ...index, column }));
    const data = columns.flatMap(({ data }, column) => data.map((stream) => ({ ...stream, column })));
    const footer = encodeMessage({
      [STRIPE_FOOTER.streams]: [...index, ...data].map(({ kind, column, pieces }) =>
        encodeMessage({ [STREAM.kind]: kind, [STREAM.column]: column, [STREAM.length]: lengthOf(pieces) }),
      ),
      [STRIPE_FOOTER.encodings]: columns.map(() => encodeMessage({ [ENCODING.kind]: ENCODINGS.direct })),
      [STRIPE_FOOTER.timeZone]: 'UTC',
    });
    return {
      rows: this.rows,
      index: index.flatMap(({ pieces }) => pieces),
      data: data.flatMap(({ pieces }) => pieces),
      footer: packChunks(footer, this.compress),
      statistics: columns.map(({ statistics }) => statistics),
    };
  }
}
