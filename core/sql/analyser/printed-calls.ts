// How Spark prints a call in a column's name, where that differs from how it was written.
import type { Expression } from '../expression.ts';
import { isInterval } from '../operators/interval.ts';
import { isIntegral, isTimestamp } from '../types.ts';

/** Functions that Spark prints in capitals, however they were written. */
const CAPITALS = new Set(
  `acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh cot csc degrees dense_rank e exp expm1 floor hypot log log10
  log1p log2 percent_rank pi power radians rank regexp regexp_like rlike sec signum sin sinh sqrt tan tanh`.split(
    /\s+/,
  ),
);

const IDENTITY = 'lambdafunction(namedlambdavariable(), namedlambdavariable())';

/** The arguments that Spark prints even when they were left out, by position. */
const DEFAULTS: Readonly<Record<string, readonly (string | undefined)[]>> = {
  aggregate: [undefined, undefined, undefined, IDENTITY],
  bround: [undefined, '0'],
  hll_sketch_agg: [undefined, '12'],
  hll_union: [undefined, undefined, 'false'],
  hll_union_agg: [undefined, 'false'],
  hmac: [undefined, undefined, 'SHA-256'],
  make_dt_interval: ['0', '0', '0', '0.000000'],
  make_interval: ['0', '0', '0', '0', '0', '0', '0.000000'],
  make_ym_interval: ['0', '0'],
  reduce: [undefined, undefined, undefined, IDENTITY],
  regexp_instr: [undefined, undefined, '0'],
  vector_norm: [undefined, '2.0'],
  vector_normalize: [undefined, '2.0'],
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

/** How many arguments Spark prints, of functions whose others are settings. */
const SHOWN = new Map(
  Object.entries({
    0: 'dense_rank percent_rank rank',
    1: 'any_value first first_value from_csv from_json from_xml last last_value schema_of_csv schema_of_json to_csv to_json to_xml',
    2: 'ilike',
    6: 'try_make_timestamp',
  }).flatMap(([count, names]) => names.split(' ').map((name) => [name, Number(count)] as const)),
);

const ALIASES = new Map([
  ['array_agg', 'collect_list'],
  ['dateadd', 'date_add'],
]);

/** `spelling` is what `spellingByTypes` gave for the call. */
export function printedCall(name: string, given: readonly string[], spelling?: string) {
  const defaults = Object.hasOwn(DEFAULTS, name) ? DEFAULTS[name]! : [];
  const args = [...given, ...defaults.slice(given.length).map(String)].slice(0, SHOWN.get(name));
  if (name === 'count' && given[0] === '') return { head: name, args: ['1'] };
  if (name === 'log' && args.length === 1) return { head: 'LOG', args: ['E()', ...args] };
  if (name === 'instr' && args.length === 3) return { head: name, args: [...args, '1'] };
  if (name === 'convert_timezone' && args.length === 2) return { head: name, args: ['current_timezone()', ...args] };
  if (name === 'assert_true' && args.length === 1) return { head: name, args: [...args, `'${args[0]}' is not true!`] };
  if (name.endsWith('pad') && spelling && given.length === 2) return { head: name, args: [...given, spelling] };
  const isScaled = (name === 'ceil' || name === 'floor') && args.length > 1;
  return {
    head:
      CAPITALS.has(name) && !isScaled
        ? name.toUpperCase()
        : (ALIASES.get(name) ?? (name.startsWith('to_') && spelling ? spelling : name)),
    args,
  };
}

/** What a call's name depends on in the types of its arguments. For an operator, #0 and #1 stand for its operands. */
export function spellingByTypes(name: string, args: readonly Expression[]): string | undefined {
  const [first, second] = args.map(({ type }) => type);
  if (!first || !second) return undefined;
  if (name === 'lpad' || name === 'rpad') return first.kind === 'binary' ? "X'00'" : undefined;
  const isMoment = (type: typeof first) => type.kind === 'date' || isTimestamp(type);
  if (name === 'to_char' || name === 'to_varchar') return isMoment(first) ? 'date_format' : undefined;
  if (name === '*' || name === '/') {
    const [interval, number] = isInterval(first) ? [first, '#0, #1'] : [second, '#1, #0'];
    if (interval.kind === 'interval') return `${name === '*' ? 'multiply' : 'divide'}_interval(${number})`;
    return isInterval(second) && !isInterval(first) ? `(#1 ${name} #0)` : undefined;
  }
  if (name !== '+' && name !== '-') return undefined;
  const isSwapped = name === '+' && !isMoment(first) && (isMoment(second) || second.kind === 'string');
  const [moment, amount, start, by] = isSwapped ? [second, first, '#1', '#0'] : [first, second, '#0', '#1'];
  if (moment.kind === 'date' && isIntegral(amount)) return `date_${name === '+' ? 'add' : 'sub'}(${start}, ${by})`;
  if (moment.kind === 'date' && amount.kind === 'dayTime' && amount.end === 'day')
    return `date_add(${start}, ${name === '+' ? `extractansiintervaldays(${by})` : `(- extractansiintervaldays(${by}))`})`;
  const moves = isInterval(amount)
    ? isMoment(moment) || moment.kind === 'string'
    : isMoment(moment) && amount.kind === 'void' && name === '+';
  return moves ? `${start} ${name} ${by}` : undefined;
}
