import type { PostgresConnection } from './connection.ts';

export interface BaseType {
  /** As `format_type` spells it. An array ends in one `[]`. */
  readonly text: string;
  readonly isComposite: boolean;
  /** It is a composite with a field such as numeric(5,2). */
  readonly hasSizedFields: boolean;
}

/** Takes each type down through its domains, and through those of its elements. */
export async function baseTypesOf(
  connection: PostgresConnection,
  types: readonly (readonly [oid: number | string, modifier: number | string])[],
): Promise<BaseType[]> {
  if (types.length === 0) return [];
  const rows = await connection.all<[string, boolean, boolean, boolean]>(
    `WITH RECURSIVE step (place, type, modifier, is_array, depth) AS (
      VALUES ${types.map(([oid, modifier], place) => `(${place}, ${oid}::oid, ${modifier}, false, 0)`).join(', ')}
      UNION ALL
      SELECT place, CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END,
        CASE typtype WHEN 'd' THEN typtypmod ELSE modifier END, is_array OR typtype <> 'd', depth + 1
      FROM step JOIN pg_type ON oid = type
      WHERE typtype = 'd' OR (NOT is_array AND typinput = 'array_in'::regproc AND typdelim = ','))
    SELECT DISTINCT ON (place) format_type(type, modifier), is_array, typinput = 'record_in'::regproc,
      EXISTS (SELECT FROM pg_attribute WHERE attrelid = typrelid AND atttypmod >= 0)
    FROM step JOIN pg_type ON oid = type ORDER BY place, depth DESC`,
  );
  return rows.map(([name, isArray, isComposite, hasSizedFields]) => ({
    text: isArray ? `${name}[]` : name,
    isComposite,
    hasSizedFields,
  }));
}
