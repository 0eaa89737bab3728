import { containsType, type DataType } from '../types.ts';
import { backticks, quoteText } from './syntax.ts';

export interface SparkChange {
  appliesTo(type: DataType): boolean;
  /** `path` has the names of the fields that lead to the value. */
  change(sql: string, type: DataType, path: readonly string[]): string;
}

/** Evaluates a value once, for a body that names it. */
export const binding = (sql: string, name: string, body: string): string =>
  `transform(array(${sql}), ${name} -> ${body})[0]`;

/** The same shape, with the outermost values of some types changed. The keys of maps stay. */
export function changeInSpark(sql: string, type: DataType, how: SparkChange): string {
  function changed(value: string, own: DataType, path: readonly string[], depth: number): string {
    if (how.appliesTo(own)) return how.change(value, own, path);
    if (!containsType(own, how.appliesTo)) return value;
    const item = `item${depth}`;
    if (own.kind === 'array') return `transform(${value}, ${item} -> ${changed(item, own.element, path, depth + 1)})`;
    if (own.kind === 'map')
      return `transform_values(${value}, (key${depth}, ${item}) -> ${changed(item, own.value, path, depth + 1)})`;
    const fields = (own.kind === 'struct' ? own.fields : []).map(
      ({ name, type }) =>
        `${quoteText(name)}, ${changed(`${item}.${backticks(name)}`, type, [...path, name], depth + 1)}`,
    );
    return binding(value, item, `if(${item} IS NULL, NULL, named_struct(${fields.join(', ')}))`);
  }
  return changed(sql, type, [], 0);
}
