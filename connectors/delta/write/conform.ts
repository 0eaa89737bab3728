// Gives rows the columns of a table, in SQL for either engine.

import {
  backticks,
  type DataType,
  duckType,
  type Emitter,
  getField,
  makeStruct,
  numbered,
  quote,
  quoteText,
  type Schema,
  type SinkData,
  STRING,
  type StructType,
  sameName,
  sameType,
  sparkNull,
  typeDdl,
  typedNull,
} from '../../../core/kit.ts';
import { type DeltaField, type DeltaType, fromDeltaSchema, fromDeltaType } from '../log/schema.ts';
import type { Layout } from './layout.ts';
import { longestText } from './table-rules.ts';

type Change = (sql: string) => string;

interface Dialect {
  nothing(type: DataType): string;
  cast(sql: string, to: DataType): string;
  field(sql: string, type: StructType, index: number): string;
  struct(type: StructType, values: readonly string[]): string;
  /** Changes each element of an array. */
  each(sql: string, change: Change): string;
  /** Makes a map of two arrays. */
  readonly map: string;
  fail(errorClass: string, message: string): string;
  /** In UTC, as ISO 8601 spells it. */
  instantText: Change;
}

const duckDb = (emit: Emitter): Dialect => ({
  nothing: typedNull,
  cast: (sql, to) => `CAST(${sql} AS ${duckType(to)})`,
  field: getField,
  struct: makeStruct,
  each: (sql, change) => `list_transform(${sql}, ${emit.lambda(change)})`,
  map: 'map',
  fail: (errorClass, message) => emit.fail(errorClass, '{}', quote(message)),
  instantText: (sql) => `strftime(${sql}, '%Y-%m-%dT%H:%M:%S.%fZ')`,
});

function spark(): Dialect {
  let lambdas = 0;
  return {
    nothing: sparkNull,
    cast: (sql, to) => `CAST(${sql} AS ${typeDdl(to)})`,
    field: (sql, { fields }, index) => `${sql}.${backticks(fields[index]!.name)}`,
    struct: ({ fields }, values) =>
      `named_struct(${fields.map(({ name }, index) => `${quoteText(name)}, ${values[index]}`).join(', ')})`,
    each(sql, change) {
      const item = `item${lambdas++}`;
      return `transform(${sql}, ${item} -> ${change(item)})`;
    },
    map: 'map_from_arrays',
    fail: (errorClass, message) => `raise_error(${quoteText(`[${errorClass}] ${message}`)})`,
    instantText: (sql) =>
      `concat(date_from_unix_date(CAST(floor(CAST(unix_micros(${sql}) AS DECIMAL(20)) / 86400000000) AS INT)), 'T', ` +
      `substr(CAST(make_timestamp_ntz(1970, 1, 1, 0, 0, 0) + make_dt_interval(0, 0, 0, ` +
      `CAST(pmod(unix_micros(${sql}), 86400000000) AS DECIMAL(11)) / 1000000) AS STRING), 12), 'Z')`,
  };
}

/** The rows as the files of the layout hold them. The query fails for a value that its column does not allow. */
export function conform(data: SinkData, layout: Layout): SinkData {
  const { deltaSchema, partitionColumns } = layout;
  const isKey = ({ name }: { name: string }) => partitionColumns.some((key) => sameName(key, name));
  // A partition's value is text. In the session's zone, it would be another instant to a reader in another zone.
  const isInstantKey = (field: DeltaField) => isKey(field) && field.type === 'timestamp';
  const select = (dialect: Dialect, sql: string) => {
    const values = deltaSchema.fields.map((field) => {
      const column = (index: number) => `given.c${index}`;
      // The log does not tell an empty text from NULL.
      const read = isKey(field) && field.type === 'string' ? (index: number) => `nullif(${column(index)}, '')` : column;
      const value = fieldValue(dialect, field, data.schema, read, field.name);
      return isInstantKey(field) ? dialect.instantText(value) : value;
    });
    return `SELECT ${numbered(values)}${data.partitions === undefined ? '' : ', part'} FROM (${sql}) AS given`;
  };
  const { clusterQuery } = data;
  const unused = () => {
    throw new Error('Files are made from a query.');
  };
  return {
    schema: fromDeltaSchema(deltaSchema).map((field, index) =>
      isInstantKey(deltaSchema.fields[index]!) ? { ...field, type: STRING } : field,
    ),
    partitions: data.partitions,
    ordered: data.ordered,
    async query() {
      const { database, sql } = await data.query();
      return { database, sql: select(duckDb(database.emit), sql) };
    },
    clusterQuery: clusterQuery && (async () => select(spark(), await clusterQuery.call(data))),
    rows: unused,
    distribute: unused,
  };
}

function fieldValue(
  dialect: Dialect,
  field: DeltaField,
  given: Schema,
  read: (index: number) => string,
  shown: string,
) {
  const index = given.findIndex(({ name }) => sameName(name, field.name));
  if (index < 0) return dialect.nothing(fromDeltaType(field.type));
  const value = fitted(dialect, read(index), given[index]!.type, field.type, field.nullable, shown);
  const longest = longestText(field);
  if (!longest) return value;
  const failure = dialect.fail('DELTA_EXCEED_CHAR_VARCHAR_LIMIT', `A value of ${shown} is over varchar(${longest}).`);
  return `CASE WHEN length(${value}) > ${longest} THEN ${failure} ELSE ${value} END`;
}

function fitted(
  dialect: Dialect,
  sql: string,
  from: DataType,
  to: DeltaType,
  nullable: boolean,
  shown: string,
): string {
  const value = converted(dialect, sql, from, to, shown);
  if (nullable) return value;
  const failure = dialect.fail(
    'DELTA_NOT_NULL_CONSTRAINT_VIOLATED',
    `The column ${shown} is NOT NULL, but a row has NULL.`,
  );
  return `CASE WHEN ${sql} IS NULL THEN ${failure} ELSE ${value} END`;
}

const hasRules = (type: DeltaType) =>
  /"(?:nullable|containsNull|valueContainsNull)":false|"varchar\(/.test(JSON.stringify(type));

function converted(dialect: Dialect, sql: string, from: DataType, to: DeltaType, shown: string): string {
  const type = fromDeltaType(to);
  if (from.kind === 'void') return dialect.nothing(type);
  if (sameType(from, type) && (typeof to === 'string' || to.type === 'udt' || !hasRules(to))) return sql;
  if (typeof to === 'string') return dialect.cast(sql, type);
  const each = (list: string, given: DataType, own: DeltaType, nullable: boolean, part: string) =>
    dialect.each(list, (item) => fitted(dialect, item, given, own, nullable, `${shown}.${part}`));
  if (to.type === 'array' && from.kind === 'array')
    return each(sql, from.element, to.elementType, to.containsNull, 'element');
  if (to.type === 'map' && from.kind === 'map') {
    const keys = each(`map_keys(${sql})`, from.key, to.keyType, true, 'key');
    return `${dialect.map}(${keys}, ${each(`map_values(${sql})`, from.value, to.valueType, to.valueContainsNull, 'value')})`;
  }
  if (to.type !== 'struct' || from.kind !== 'struct' || type.kind !== 'struct')
    throw new Error(`The layout does not suit the column ${shown}.`);
  const read = (index: number) => dialect.field(sql, from, index);
  const values = to.fields.map((field) => fieldValue(dialect, field, from.fields, read, `${shown}.${field.name}`));
  return `CASE WHEN ${sql} IS NOT NULL THEN ${dialect.struct(type, values)} END`;
}
