import type * as z from 'zod';
import { endOfPath } from '../files/extensions.ts';
import { avro } from './avro/index.ts';
import { binaryFile } from './binary-file/index.ts';
import { csv } from './csv/index.ts';
import type { FileFormat } from './format.ts';
import { json } from './json/index.ts';
import { object } from './object/index.ts';
import { orc } from './orc/index.ts';
import { parquet } from './parquet/index.ts';
import { sequenceFile } from './sequence-file/index.ts';
import { text } from './text/index.ts';
import { xlsx } from './xlsx/index.ts';
import { xml } from './xml/index.ts';

export const FORMATS: readonly FileFormat[] = [
  text,
  csv,
  json,
  parquet,
  avro,
  orc,
  xml,
  xlsx,
  sequenceFile,
  object,
  binaryFile,
];

export const FORMAT_NAMES = FORMATS.map(({ name }) => name);

export const formatNamed = (name: string | undefined): FileFormat | undefined =>
  FORMATS.find((format) => format.name === name);

export function formatOfPath(path: string): FileFormat | undefined {
  const { extension } = endOfPath(path);
  return FORMATS.find(({ extensions }) => extensions.includes(extension));
}

/** Their extensions name one file even beside another `format`. Released specs may end a folder's name in the others'. */
export const ALWAYS_ONE_FILE: readonly FileFormat[] = [text, csv, json, parquet, avro, orc];

type Side = 'source' | 'sink';

const takersOf = (option: string, side: Side) => FORMATS.filter((format) => option in format[side].options);

/** The options of all formats, each described with the formats that take it. */
export function formatOptions(side: Side): z.ZodRawShape {
  const all: Record<string, z.ZodType> = Object.assign({}, ...FORMATS.map((format) => format[side].options));
  const described = Object.entries(all).map(([option, type]) => {
    const titles = takersOf(option, side).map(({ title }) => title);
    return [option, type.describe(`${titles.join(', ')}: ${type.description}`)];
  });
  return Object.fromEntries(described);
}

/** The given options that only other formats take, each with the names of those. */
export function foreignOptions(
  options: object,
  format: FileFormat,
  side: Side,
): { option: string; takers: string[] }[] {
  return Object.entries(options)
    .filter(([option, value]) => value !== undefined && !(option in format[side].options))
    .map(([option]) => ({ option, takers: takersOf(option, side).map(({ name }) => name) }))
    .filter(({ takers }) => takers.length > 0);
}
