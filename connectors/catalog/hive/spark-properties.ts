// What Spark keeps in a table's properties, since Hive's own fields have no letter case and lack some of its types.

import { backticks, type Schema, sparkSchemaJson } from '../../../core/kit.ts';

export type Properties = Readonly<Record<string, string>>;

export const PROVIDER = 'spark.sql.sources.provider';
export const PARTITION_PROVIDER = 'spark.sql.partitionProvider';
const SCHEMA = 'spark.sql.sources.schema';

/** The longest value that every metastore takes. */
const PART_LENGTH = 4000;

type JsonType =
  | string
  | { readonly type: 'array'; readonly elementType: JsonType }
  | { readonly type: 'map'; readonly keyType: JsonType; readonly valueType: JsonType }
  | { readonly type: 'struct'; readonly fields: readonly JsonField[] }
  | { readonly type: 'udt'; readonly sqlType: JsonType };

interface JsonField {
  readonly name: string;
  readonly type: JsonType;
  readonly metadata?: Readonly<Record<string, unknown>>;
}

export interface DeclaredColumn {
  readonly name: string;
  /** As DDL, with any `char` and `varchar` as they were declared. */
  readonly type: string;
  readonly hasDefault?: boolean;
  readonly isCollated?: boolean;
}

/** The values of `prefix.0`, `prefix.1`... */
export function series(properties: Properties, prefix: string): string[] {
  const values: string[] = [];
  while (`${prefix}.${values.length}` in properties) values.push(properties[`${prefix}.${values.length}`]!);
  return values;
}

const asSeries = (prefix: string, values: readonly string[]) =>
  Object.fromEntries(values.map((value, index) => [`${prefix}.${index}`, value]));

function ddlOf(type: JsonType): string {
  if (typeof type === 'string') return type;
  switch (type.type) {
    case 'array':
      return `array<${ddlOf(type.elementType)}>`;
    case 'map':
      return `map<${ddlOf(type.keyType)},${ddlOf(type.valueType)}>`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${backticks(field.name)}:${ddlOf(field.type)}`).join(',')}>`;
    case 'udt':
      return ddlOf(type.sqlType);
  }
}

export function sparkColumns(properties: Properties): DeclaredColumn[] | undefined {
  const json = properties[SCHEMA] ?? series(properties, `${SCHEMA}.part`).join('');
  if (!json) return undefined;
  return (JSON.parse(json) as { fields: JsonField[] }).fields.map((field) => ({
    name: field.name,
    type: String(field.metadata?.__CHAR_VARCHAR_TYPE_STRING ?? ddlOf(field.type)),
    hasDefault: field.metadata?.EXISTS_DEFAULT !== undefined || field.metadata?.CURRENT_DEFAULT !== undefined,
    isCollated: JSON.stringify(field).includes('"__COLLATIONS"'),
  }));
}

export const sparkPartitionColumns = (properties: Properties): string[] => series(properties, `${SCHEMA}.partCol`);

export const hasSparkBuckets = (properties: Properties): boolean => `${SCHEMA}.numBuckets` in properties;

export function sparkProperties(format: string, columns: Schema, partitionBy: readonly string[]): Properties {
  const parts = sparkSchemaJson(columns).match(new RegExp(`.{1,${PART_LENGTH / 2}}`, 'gsu'))!;
  return {
    [PROVIDER]: format,
    [`${SCHEMA}.numParts`]: String(parts.length),
    ...asSeries(`${SCHEMA}.part`, parts),
    ...(partitionBy.length > 0 && {
      [PARTITION_PROVIDER]: 'catalog',
      [`${SCHEMA}.numPartCols`]: String(partitionBy.length),
      ...asSeries(`${SCHEMA}.partCol`, partitionBy),
    }),
  };
}
