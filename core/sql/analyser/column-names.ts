import type * as ast from '../ast.ts';
import { datumText } from '../datum-text.ts';
import type { Literal } from '../expression.ts';
import { type DataType, quoteName, typeName } from '../types.ts';
import { jobFunctionOf } from './job-functions.ts';
import { positional } from './named-arguments.ts';
import { windowMeant } from './named-windows.ts';
import type { ClauseScope, Scope } from './scope.ts';

type Naming = Scope & Pick<ClauseScope, 'namedWindows'>;

const INFIX = new Set('+ - * / % div = < <= > >= <=> and or & | ^ << >> >>>'.split(' '));

/** Functions that Spark prints in capitals, however they were written. */
const CAPITALS = new Set(
  `acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh cot csc degrees dense_rank e exp expm1 floor hypot log log10
  log1p log2 percent_rank pi power radians rank rlike sec signum sin sinh sqrt tan tanh`.split(/\s+/),
);

/** The arguments that Spark prints even when they were left out, by position. */
const DEFAULTS: Readonly<Record<string, readonly (string | undefined)[]>> = {
  bround: [undefined, '0'],
  from_unixtime: [undefined, 'yyyy-MM-dd HH:mm:ss'],
  lag: [undefined, '1', 'NULL'],
  lead: [undefined, '1', 'NULL'],
  listagg: [undefined, 'NULL'],
  locate: [undefined, undefined, '1'],
  lpad: [undefined, undefined, ' '],
  months_between: [undefined, undefined, 'true'],
  overlay: [undefined, undefined, undefined, '-1'],
  approx_percentile: [undefined, undefined, '10000'],
  percentile: [undefined, undefined, '1'],
  percentile_approx: [undefined, undefined, '10000'],
  position: [undefined, undefined, '1'],
  regexp_extract: [undefined, undefined, '1'],
  regexp_extract_all: [undefined, undefined, '1'],
  regexp_replace: [undefined, undefined, undefined, '1'],
  replace: [undefined, undefined, ''],
  round: [undefined, '0'],
  rpad: [undefined, undefined, ' '],
  sort_array: [undefined, 'true'],
  split: [undefined, undefined, '-1'],
  str_to_map: [undefined, ',', ':'],
  string_agg: [undefined, 'NULL'],
  substr: [undefined, undefined, '2147483647'],
  substring: [undefined, undefined, '2147483647'],
  to_unix_timestamp: [undefined, 'yyyy-MM-dd HH:mm:ss'],
  unix_timestamp: ['current_timestamp()', 'yyyy-MM-dd HH:mm:ss'],
};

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
  const path = inner.kind === 'call' && inner.syntax === 'path' ? (inner.args[1] as ast.Literal).value : '';
  const field = /(?:\.([^.[]+)|\['([^']*)'\])$/.exec(path as string);
  if (field) return field[1] ?? field[2]!;
  const isColumn = inner.kind === 'reference' && scope.spellings.get(inner) === inner.parts.at(-1)!.text;
  return expressionName(isColumn ? inner : node, scope);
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
      return operatorName(node, args, spelling) ?? functionName(node, args, scope);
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
  if (INFIX.has(name)) return `(${first} ${name === 'div' ? name : name.toUpperCase()} ${second})`;
  if (syntax === 'extract' || name === 'extract') return `extract(${first} FROM ${second})`;
  if (syntax === 'position') return `locate(${first}, ${second}, 1)`;
  if (Object.hasOwn(TRIM_SIDES, name) && second !== undefined)
    return `TRIM(${TRIM_SIDES[name]} ${first} FROM ${second})`;
  switch (name) {
    case '<>':
      return `(NOT (${first} = ${second}))`;
    case 'not':
      return `(NOT ${first})`;
    case 'negative':
      return `(- ${first})`;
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
  const defaults = Object.hasOwn(DEFAULTS, node.name) ? DEFAULTS[node.name]! : [];
  const args =
    node.name === 'count' && given[0] === '' ? ['1'] : [...given, ...defaults.slice(given.length).map(String)];
  const head = CAPITALS.has(node.name) ? node.name.toUpperCase() : node.name;
  const parts = [`${head}(${node.distinct ? 'DISTINCT ' : ''}${args.join(', ')})`];
  if (node.withinGroup) {
    const keys = node.withinGroup.map((key) => `${name(key.expression)}${key.descending ? ' DESC' : ''}`);
    parts.push(`WITHIN GROUP (ORDER BY ${keys.join(', ')})`);
  }
  if (node.filter) parts.push(`FILTER (WHERE ${name(node.filter)})`);
  if (node.over) parts.push(`OVER (${windowName(node.name, args, windowMeant(node.over, scope), name)})`);
  return parts.join(' ');
}

function windowName(call: string, args: readonly string[], window: ast.Window, name: (node: ast.Argument) => string) {
  const { partitionBy, orderBy, frame } = window;
  const keys = orderBy.map(
    ({ expression, descending, nullsFirst = !descending }) =>
      `${name(expression)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`,
  );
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
