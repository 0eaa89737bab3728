import { constantOf } from '../constant.ts';
import { daysOfMicros, microsOfDays } from '../datetime/calendar.ts';
import { instantFromLocal, isTimeZone, localFromInstant } from '../datetime/zone.ts';
import { type Expression, type Literal, literal } from '../expression.ts';
import type { SessionClock } from '../functions/definition.ts';
import type { DataType } from '../types.ts';
import { isDatetime } from './rules.ts';

const NAMED = /^(epoch|now$|today|yesterday|tomorrow)(?![a-z])[ \t]*(.*)$/i;
const DAYS_AHEAD: Readonly<Record<string, number>> = { yesterday: -1, today: 0, tomorrow: 1 };

/** The cast of a word such as 'today'. Spark reads these in constants only, and ignores a zone after them. */
export function castNamedMoment(
  input: Expression,
  type: DataType,
  { now, timeZone }: SessionClock,
): Literal | undefined {
  if (input.type.kind !== 'string' || !isDatetime(type)) return undefined;
  const [, written, zone] = NAMED.exec(String(constantOf(input)?.value).trim()) ?? [];
  if (!written || (zone && !isTimeZone(zone))) return undefined;
  const word = written.toLowerCase();
  if (word === 'epoch') return literal(type.kind === 'date' ? 0 : 0n, type);
  const clock = localFromInstant(now, timeZone);
  const day = daysOfMicros(clock) + (DAYS_AHEAD[word] ?? 0);
  if (type.kind === 'date') return literal(day, type);
  if (type.kind === 'timestamp_ntz') return literal(word === 'now' ? clock : microsOfDays(day), type);
  return literal(word === 'now' ? now : instantFromLocal(microsOfDays(day), timeZone), type);
}
