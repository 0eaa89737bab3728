import { SpecError } from '../../errors.ts';
import { quote } from '../duckdb/syntax.ts';
import { toInstant } from '../duckdb/zone.ts';
import type { Emitter } from '../lowering.ts';
import type { DataType } from '../types.ts';
import { byStrptime, escapeText, type Finish } from './pattern-strptime.ts';
import { isOffset, MONTHS, offsetStyle, type PatternField, type PatternPart, readPattern } from './pattern-syntax.ts';
import { LONG_ZONE_SHAPE, ZONE_SHAPE, zoneOffsetScript } from './pattern-zone.ts';

const isZone = ({ letter }: PatternField): boolean => letter === 'V' || letter === 'z';
const namesFor = ({ letter, width }: PatternField) => (letter === 'V' ? 'none' : width < 4 ? 'short' : 'long');

const fieldsOf = (parts: readonly PatternPart[]) => parts.filter((part) => part.kind === 'field');

/** What a field gives. A pattern may give each thing once. */
function roleOf(field: PatternField): string {
  if (isOffset(field) || isZone(field)) return 'offset';
  return 'HhKk'.includes(field.letter) ? 'hour' : field.letter === 'L' ? 'M' : field.letter;
}

/** The fewest and the most digits of a field that is a number. */
function digitsOf({ letter, width }: PatternField): [least: number, most: number] | undefined {
  if (letter === 'S') return [1, width];
  if (letter === 'y') return width === 2 ? [2, 2] : [width, 19];
  if (letter === 'D' && width > 1) return [width, 3];
  if (!'MLDdHhKkms'.includes(letter) || width > 2) return undefined;
  return width === 2 ? [2, 2] : [1, 19];
}

/** Why the local engine cannot parse with this valid pattern, if it cannot. It completes "a pattern with ...". */
export function parseObstacle(pattern: string): string | undefined {
  const parts = readPattern(pattern, 'parse');
  const fields = fieldsOf(parts);
  const rare = fields.find((field) => 'GVvzOZ'.includes(field.letter) && roleOf(field) !== 'offset');
  if (rare) return `the field ${rare.letter.repeat(rare.width)}`;
  if (new Set(fields.map(roleOf)).size < fields.length) return 'the same field twice';
  // Java never goes back to share out digits anew, as a regular expression would.
  let open: PatternField | undefined;
  for (const part of parts) {
    if (part.kind === 'open' || part.kind === 'close') continue;
    const digits = part.kind === 'field' ? digitsOf(part) : undefined;
    if (part.kind !== 'field' || !digits) open = undefined;
    else if (open && (digits[0] !== digits[1] || open.letter === 'S'))
      return 'two numbers of varying length side by side';
    else if (digits[0] !== digits[1]) open = part;
  }
  return undefined;
}

/** SQL that reads text as a date, timestamp or timestamp_ntz. It gives NULL where the text does not fit. */
export function lowerParse(sql: string, type: DataType, pattern: string, emit: Emitter): string {
  const obstacle = parseObstacle(pattern);
  if (obstacle) {
    throw new SpecError(`The local engine cannot parse with '${pattern}', a pattern with ${obstacle}.`, {
      hint: 'Simplify the pattern, or run the job on Spark with --master.',
    });
  }
  const parts = readPattern(pattern, 'parse');
  const finish = (local: string, offset?: string) => {
    if (type.kind === 'date') return `CAST(${local} AS DATE)`;
    if (type.kind === 'timestamp_ntz') return local;
    return emit.share(local, (value) => {
      if (offset === '0') return value;
      const inSession = toInstant(value, emit);
      return offset ? `coalesce(${value} - to_seconds(${offset}), ${inSession})` : inSession;
    });
  };
  return emit.share(sql, (text) => byStrptime(text, parts, finish, byGroups(text, parts, finish, emit)));
}

function shapeOf(field: PatternField): string {
  const { letter, width } = field;
  if (isOffset(field)) {
    const { separator, minutes, seconds, zulu } = offsetStyle(field);
    const sixty = `(?:${separator}[0-5]\\d)`;
    return `${zulu ? 'Z|' : ''}[+-]\\d\\d${sixty}${minutes === 'optional' ? '?' : ''}${seconds ? `${sixty}?` : ''}`;
  }
  if (isZone(field)) return width === 4 ? LONG_ZONE_SHAPE : ZONE_SHAPE;
  if (letter === 'a') return 'AM|PM';
  if (letter === 'y' && width >= 4) return `\\d{${width}}|\\+\\d{${width + 1},19}|-\\d{${width},19}`;
  const digits = digitsOf(field);
  if (!digits) return monthNames(field).join('|');
  return `${letter === 'y' && width !== 2 ? '-?' : ''}\\d{${digits.join(',')}}`;
}

const monthNames = ({ width }: PatternField): string[] =>
  MONTHS.map((month) => (width === 3 ? month.slice(0, 3) : month).toUpperCase());

/** The general way: a regular expression cuts the text into fields, and each is checked as Java checks it. */
function byGroups(text: string, parts: readonly PatternPart[], finish: Finish, emit: Emitter): string {
  const fields = fieldsOf(parts);
  const shapes = parts.map((part) => {
    if (part.kind === 'field') return `(${shapeOf(part)})`;
    return part.kind === 'text' ? escapeText(part.text) : part.kind === 'open' ? '(?:' : ')?';
  });
  const regex = quote(`(?i)^${shapes.join('')}$`);
  const names = fields.map((_, index) => `'g${index}'`);
  const groups = fields.length > 0 ? `regexp_extract(${text}, ${regex}, [${names.join(', ')}])` : 'NULL';
  const fromGroups = emit.lambda((struct) =>
    assemble(
      new Map(
        fields.map((field, index) => [
          roleOf(field),
          { ...field, text: `nullif(struct_extract(${struct}, ${names[index]}), '')` },
        ]),
      ),
      finish,
      emit,
    ),
  );
  return `(CASE WHEN regexp_matches(${text}, ${regex}) THEN list_transform([${groups}], ${fromGroups})[1] END)`;
}

/** A field with the SQL for its text, which is NULL in an optional section that was left out. */
type Found = PatternField & { readonly text: string };

function assemble(found: ReadonlyMap<string, Found>, finish: Finish, emit: Emitter): string {
  const checks = ['true'];
  const number = (role: string, least: number, most: number): string => {
    const field = found.get(role);
    if (!field) return 'NULL';
    const value = digitsOf(field)
      ? `TRY_CAST(${field.text} AS INTEGER)`
      : `list_position([${monthNames(field).map(quote).join(', ')}], upper(${field.text}))`;
    checks.push(`(${field.text} IS NULL OR ${value} BETWEEN ${least} AND ${most})`);
    return value;
  };

  const year = `coalesce(${found.get('y')?.width === 2 ? '2000 + ' : ''}${number('y', -290_000, 290_000)}, 1970)`;
  const [month, day] = [number('M', 1, 12), number('d', 1, 31)];
  // Counting from the first of the month cannot fail, and a day past its end shows as another day.
  let date = `(make_date(${year}, coalesce(${month}, 1), 1) + (coalesce(${day}, 1) - 1))`;
  const dateChecks = [`day(${date}) = coalesce(${day}, 1)`];
  if (found.has('D')) {
    date = `coalesce(make_date(${year}, 1, 1) + (${number('D', 1, 366)} - 1), ${date})`;
    const agrees = (part: string, value: string) => `coalesce(${part}(${date}) = ${value}, true)`;
    dateChecks.push(agrees('year', year), agrees('month', month), agrees('day', day));
  }

  const letter = found.get('hour')?.letter ?? 'K';
  const hours = 'hK'.includes(letter) ? 12 : 24;
  const first = 'hk'.includes(letter) ? 1 : 0;
  const afternoon = found.has('a') ? `(upper(${found.get('a')!.text}) = 'PM')` : 'NULL';
  let hour = `coalesce(${number('hour', first, first + hours - 1)} % ${hours}, 0)`;
  if (hours === 12) hour = `(${hour} + CASE WHEN ${afternoon} THEN 12 ELSE 0 END)`;
  else checks.push(`coalesce((${hour} >= 12) = ${afternoon}, true)`);
  const seconds = `${hour} * 3600 + coalesce(${number('m', 0, 59)}, 0) * 60 + coalesce(${number('s', 0, 59)}, 0)`;
  const fraction = found.has('S') ? `coalesce(CAST(rpad(${found.get('S')!.text}, 6, '0') AS INTEGER), 0)` : '0';
  const local = `(${date} + to_microseconds(CAST(${seconds} AS BIGINT) * 1000000 + ${fraction}))`;

  const zone = found.get('offset');
  const offset =
    zone && (isZone(zone) ? emit.script(zoneOffsetScript(namesFor(zone)), local, zone.text) : offsetSeconds(zone.text));
  if (zone) dateChecks.push(`(${zone.text} IS NULL OR abs(${offset}) <= 18 * 3600)`);
  const result = `CASE WHEN ${dateChecks.join(' AND ')} THEN ${finish(local, offset)} END`;
  return `(CASE WHEN ${checks.join(' AND ')} THEN ${result} END)`;
}

function offsetSeconds(text: string): string {
  const packed = `CAST(rpad(replace(substring(${text}, 2), ':', ''), 6, '0') AS INTEGER)`;
  const size = `(${packed} // 10000 * 3600 + ${packed} // 100 % 100 * 60 + ${packed} % 100)`;
  return `(${size} * CASE WHEN starts_with(${text}, '-') THEN -1 ELSE 1 END)`;
}
