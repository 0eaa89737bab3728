// What a format's writers are given.

import type { Database, DataType, Field, Lines, PlacedText, Schema } from '../../../core/kit.ts';
import type { SinkOptions } from './options.ts';

export type Codec = Exclude<SinkOptions['compression'], 'none' | undefined>;

/** A sink's options, checked against each other and with their defaults filled in. */
export interface FileSettings extends Omit<SinkOptions, 'format'> {
  readonly singleFile: boolean;
  readonly partitionBy: PlacedText[];
  readonly compression: Codec;
  /** For Parquet whose rows may come in any order: the size at which what would be one file goes on in another. */
  readonly fileBytes?: number;
}

export interface Column extends Field {
  /** Its name in the query of the sink's rows. */
  readonly sql: string;
}

/**
 * Gives a function that writes the rows of a FROM clause to one local file, in their order, and counts them.
 * With `fileBytes` it writes a folder of files instead, in any order.
 */
export type LocalWriter = (
  columns: readonly Column[],
  settings: FileSettings,
  database: Database,
) => (from: string, file: string, fileBytes?: number) => Promise<number>;

/** Gives a function that makes the bytes of one file from blocks of elements. It may first look at all of them. */
export type ElementWriter = (
  elements: Lines,
  settings: FileSettings,
) => Promise<(blocks: AsyncIterable<Buffer>) => AsyncIterable<Buffer>>;

export function structsIn(type: DataType): Schema[] {
  if (type.kind === 'array') return structsIn(type.element);
  if (type.kind === 'map') return [...structsIn(type.key), ...structsIn(type.value)];
  return type.kind === 'struct' ? [type.fields, ...type.fields.flatMap((field) => structsIn(field.type))] : [];
}
