import type * as ast from '../ast.ts';
import { datumText } from '../datum-text.ts';
import type { Literal } from '../expression.ts';
import { type DataType, quoteName, typeName } from '../types.ts';
import { jobFunctionOf } from './job-functions.ts';
import { positional } from './named-arguments.ts';
import { windowMeant } from './named-windows.ts';
import { printedCall } from './printed-calls.ts';
import type { ClauseScope, Scope } from './scope.ts';

type Naming = Scope & Pick<ClauseScope, 'namedWindows'>;

const INFIX = new Set('+ - * / % div = < <= > >= <=> and or & | ^ << >> >>>'.split(' '));

const CAST_FUNCTIONS = new Set(
  'bigint binary boolean date decimal double float int smallint string timestamp tinyint'.split(' '),
);
const TRIM_SIDES: Readonly<Record<string, string>> = { trim: 'BOTH', ltrim: 'LEADING', rtrim: 'TRAILING' };
const ROW_FRAMED = new Set(['row_number', 'rank', 'dense_rank', 'percent_rank', 'ntile']);

/** The name that Spark gives a select item without an alias. The item must have been resolved. */
export function columnName(node: ast.Expression, scope: Naming): string {
  if (node.kind === 'reference' && !scope.spellings.get(node)?.endsWith('()')) return node.parts.at(-1)!.text;
  let inner: ast.Argument = node;
  while (inner.kind === 'cast') inner = inner.input;
  const field = variantField(inner);
  if (field !== undefined) return field;
  const isColumn = inner.kind === 'reference' && scope.spellings.get(inner) === inner.parts.at(-1)!.text;
  return expressionName(isColumn ? inner : node, scope);
}

/** The last key in a path such as `v:a.b[0]`, which Spark takes for its alias. */
function variantField(node: ast.Argument): string | undefined {
  const path = node.kind === 'call' && node.syntax === 'path' ? (node.args[1] as ast.Literal).value : '';
  const field = /(?:\.([^.[]+)|\['([^']*)'\])(?:\[\d+\])*$/.exec(path as string);
  return field?.[1] ?? field?.[2];
}

export function expressionName(node: ast.Argument, scope: Naming): string {
  const name = (inner: ast.Argument) => expressionName(inner, scope);
  const spelling = scope.spellings.get(node) ?? '';
  if (node.kind === 'call' && node.name.endsWith('window') && spelling) return spelling;
  switch (node.kind) {
    case 'literal':
      return literalName(node, scope.environment.timeZone);
    case 'timestamp':
    case 'parameter':
    case 'reference':
    case 'star':
      return spelling;
    case 'member':
      return `${name(node.input)}.${node.name.text}`;
    case 'cast':
      return `${node.safe ? 'TRY_CAST' : 'CAST'}(${name(node.input)} AS ${typeSql(node.type)})`;
    case 'alias':
      return `${name(node.value)} AS ${quoteName(node.name.text)}`;
    case 'keyword':
      return `${node.name.text} => ${name(node.value)}`;
    case 'row': {
      const fields = node.items.map((item, index) => {
        if (item.kind === 'alias') return `${item.name.text}, ${name(item)}`;
        return `${item.kind === 'reference' ? item.parts.at(-1)!.text : `col${index + 1}`}, ${name(item)}`;
      });
      return `named_struct(${fields.join(', ')})`;
    }
    case 'lambda':
      return `lambdafunction(${[name(node.body), ...node.parameters.map(() => 'namedlambdavariable()')].join(', ')})`;
    case 'subquery':
      if (node.form === 'in') return `(${name(node.value)} IN (listquery(${spelling})))`;
      return `${node.form === 'scalar' ? 'scalarsubquery' : 'exists'}(${spelling})`;
    case 'call': {
      const args = positional(node, scope).args.map(name);
      const job = jobFunctionOf(node, scope);
      if (job) return `${job.name}(${args.join(', ')})`;
      const alias = variantField(node);
      const text = operatorName(node, args, spelling) ?? functionName(node, args, scope);
      return alias === undefined ? text : `${text} AS ${alias}`;
    }
  }
}

export function literalName({ value, type }: Pick<Literal, 'value' | 'type'>, timeZone: string): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex').toUpperCase()}'`;
  const text = datumText(value, type, timeZone);
  if (type.kind === 'interval') return `INTERVAL '${text}'`;
  return type.kind === 'date' || type.kind.startsWith('timestamp') ? `${type.kind.toUpperCase()} '${text}'` : text;
}

function typeSql(type: DataType): string {
  if (type.kind === 'array') return `ARRAY<${typeSql(type.element)}>`;
  if (type.kind === 'map') return `MAP<${typeSql(type.key)}, ${typeSql(type.value)}>`;
  if (type.kind !== 'struct') return typeName(type).toUpperCase();
  return `STRUCT<${type.fields.map((field) => `${quoteName(field.name)}: ${typeSql(field.type)}`).join(', ')}>`;
}

function operatorName({ name, syntax }: ast.Call, args: readonly string[], spelling: string): string | undefined {
  const [first, second, third] = args;
  if (INFIX.has(name) && spelling) return spelling.replace(/#(\d)/g, (_, position) => args[position]!);
  if (INFIX.has(name)) return `(${first} ${name === 'div' ? name : name.toUpperCase()} ${second})`;
  if (syntax === 'extract' || name === 'extract' || name === 'datepart')
    return `${name === 'datepart' ? name : 'extract'}(${first} FROM ${second})`;
  if (syntax === 'position') return `locate(${first}, ${second}, 1)`;
  if (Object.hasOwn(TRIM_SIDES, name) && second !== undefined)
    return `TRIM(${TRIM_SIDES[name]} ${first} FROM ${second})`;
  switch (name) {
    case '<>':
      return `(NOT (${first} = ${second}))`;
    case 'not':
      return `(NOT ${first})`;
    case 'negative':
      return syntax === 'sign' ? `(- ${first})` : undefined;
    case 'positive':
      return `(+ ${first})`;
    case '~':
      return `~${first}`;
    case 'isnull':
      return `(${first} IS NULL)`;
    case 'isnotnull':
      return `(${first} IS NOT NULL)`;
    case 'in':
      return `(${first} IN (${args.slice(1).join(', ')}))`;
    case 'like':
      return `${first} LIKE ${second}${third === undefined ? '' : ` ESCAPE '${third}'`}`;
    case 'if':
      return `(IF(${args.join(', ')}))`;
    case '[]':
      return `${first}${spelling || `[${second}]`}`;
    case 'case': {
      const keyword = (index: number) => (index % 2 === 1 ? 'THEN' : index === args.length - 1 ? 'ELSE' : 'WHEN');
      return `CASE ${args.map((arg, index) => `${keyword(index)} ${arg}`).join(' ')} END`;
    }
    default:
      return CAST_FUNCTIONS.has(name) ? first : undefined;
  }
}

function functionName(node: ast.Call, given: readonly string[], scope: Naming): string {
  const name = (inner: ast.Argument) => expressionName(inner, scope);
  const { head, args } = printedCall(node.name, given, scope.spellings.get(node));
  const parts = [`${head}(${node.distinct ? 'DISTINCT ' : ''}${args.join(', ')})`];
  if (node.withinGroup) {
    // Spark prints a listagg's keys in full, and the order of a mode the other way round.
    const keys = node.withinGroup.map((key) =>
      head === 'listagg'
        ? sortKeyName(key, name)
        : `${name(key.expression)}${!key.descending === (head === 'mode') ? ' DESC' : ''}`,
    );
    parts.push(`WITHIN GROUP (ORDER BY ${keys.join(', ')})`);
  }
  if (node.filter) parts.push(`FILTER (WHERE ${name(node.filter)})`);
  if (node.over) parts.push(`OVER (${windowName(node.name, args, windowMeant(node.over, scope), name)})`);
  return parts.join(' ');
}

function sortKeyName(
  { expression, descending, nullsFirst = !descending }: ast.SortItem,
  name: (node: ast.Argument) => string,
) {
  return `${name(expression)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

function windowName(call: string, args: readonly string[], window: ast.Window, name: (node: ast.Argument) => string) {
  const { partitionBy, orderBy, frame } = window;
  const keys = orderBy.map((key) => sortKeyName(key, name));
  const bound = (edge: ast.FrameBound) =>
    edge.kind === 'current'
      ? 'CURRENT ROW'
      : `${edge.offset ? name(edge.offset) : 'UNBOUNDED'} ${edge.kind.toUpperCase()}`;

  function frameName(): string {
    if (frame) return `${frame.unit.toUpperCase()} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}`;
    if (call === 'lag' || call === 'lead') {
      const edge = `${call === 'lag' ? '-' : ''}${args[1]} FOLLOWING`;
      return `ROWS BETWEEN ${edge} AND ${edge}`;
    }
    if (keys.length === 0) return 'ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING';
    return `${ROW_FRAMED.has(call) ? 'ROWS' : 'RANGE'} BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW`;
  }

  return [
    ...(partitionBy.length > 0 ? [`PARTITION BY ${partitionBy.map(name).join(', ')}`] : []),
    ...(keys.length > 0 ? [`ORDER BY ${keys.join(', ')}`] : []),
    frameName(),
  ].join(' ');
}
