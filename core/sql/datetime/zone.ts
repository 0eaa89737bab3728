import { remembering } from '../remembering.ts';
import { daysFromCivil, floorDivide, MICROS_PER_DAY, MICROS_PER_SECOND } from './calendar.ts';

/** A fixed offset in seconds east of UTC, or the name of a region. */
export type Zone = number | string;

/** Java's `ZoneId.SHORT_IDS`. */
const SHORT_IDS = new Map(
  Object.entries({
    ACT: 'Australia/Darwin',
    AET: 'Australia/Sydney',
    AGT: 'America/Argentina/Buenos_Aires',
    ART: 'Africa/Cairo',
    AST: 'America/Anchorage',
    BET: 'America/Sao_Paulo',
    BST: 'Asia/Dhaka',
    CAT: 'Africa/Harare',
    CNT: 'America/St_Johns',
    CST: 'America/Chicago',
    CTT: 'Asia/Shanghai',
    EAT: 'Africa/Addis_Ababa',
    ECT: 'Europe/Paris',
    EST: '-05:00',
    HST: '-10:00',
    IET: 'America/Indiana/Indianapolis',
    IST: 'Asia/Kolkata',
    JST: 'Asia/Tokyo',
    MIT: 'Pacific/Apia',
    MST: '-07:00',
    NET: 'Asia/Yerevan',
    NST: 'Pacific/Auckland',
    PLT: 'Asia/Karachi',
    PNT: 'America/Phoenix',
    PRT: 'America/Puerto_Rico',
    PST: 'America/Los_Angeles',
    SST: 'Pacific/Guadalcanal',
    VST: 'Asia/Ho_Chi_Minh',
  }),
);

const UTC = /^(?:Z|UT|(?:Etc\/)?(?:UTC|GMT))$/;
const OFFSET = /^(?:UTC|GMT|UT)?([+-])(?:(\d\d?)(?::(\d\d?)|:(\d\d):(\d\d))?|(\d\d)(\d\d)(\d\d)?)$/;
const MAX_OFFSET = 18 * 3600;

const MOST_ZONES = 1000;

const clocks = new Map<string, Intl.DateTimeFormat>();

function clockOf(region: string): Intl.DateTimeFormat | undefined {
  if (!clocks.has(region)) {
    try {
      clocks.set(region, new Intl.DateTimeFormat('en-US', { timeZone: region, timeZoneName: 'longOffset' }));
    } catch {
      return undefined;
    }
  }
  return clocks.get(region);
}

/** Reads a zone as Spark does: a region, an offset such as `+08:00` or `GMT-3`, or one of Java's short names. */
export const parseZone = remembering(MOST_ZONES, (name: string): Zone | undefined => {
  if (UTC.test(name)) return 0;
  const id = SHORT_IDS.get(name) ?? name;
  const match = OFFSET.exec(id);
  // Intl takes a name in any case and Java does not; each part of a real one begins with a capital.
  if (!match) return /^[A-Z][\w+-]*(\/[A-Z][\w+-]*)*$/.test(id) && clockOf(id) ? id : undefined;
  const parts = match.slice(2).filter((part) => part !== undefined);
  const [hours = 0, minutes = 0, seconds = 0] = parts.map(Number);
  const offset = hours * 3600 + minutes * 60 + seconds;
  if (minutes > 59 || seconds > 59 || offset > MAX_OFFSET) return undefined;
  return match[1] === '-' ? 0 - offset : offset;
});

export const isTimeZone = (name: string): boolean => parseZone(name) !== undefined;

/** For a name that has been checked. */
export function zoneOf(name: string): Zone {
  const zone = parseZone(name);
  if (zone === undefined) throw new RangeError(`Unknown time zone: ${name}`);
  return zone;
}

/** `Date` has a narrower range than a timestamp. */
const MAX_MILLIS = daysFromCivil({ year: 275_000, month: 1, day: 1 }) * 86_400_000;

/** Asking `Intl` takes microseconds. */
function askedOffset(region: string, millis: number): bigint {
  const text = clockOf(region)!.format(Math.max(-MAX_MILLIS, Math.min(MAX_MILLIS, millis)));
  return BigInt(zoneOf(text.slice(text.indexOf('GMT')).replace('\u2212', '-'))) * MICROS_PER_SECOND;
}

const MILLIS_PER_DAY = 86_400_000;
const MOST_DAYS = 4000;

/** For a region, its offset at the start of each day. */
const dailyOffsets = remembering(MOST_ZONES, (region: string) =>
  remembering(MOST_DAYS, (day: number) => askedOffset(region, day * MILLIS_PER_DAY)),
);

/** How far the zone's clocks are ahead of UTC at an instant, in microseconds. */
export function offsetAt(instant: bigint, timeZone: string): bigint {
  const zone = zoneOf(timeZone);
  if (typeof zone === 'number') return BigInt(zone) * MICROS_PER_SECOND;
  const millis = Number(floorDivide(instant, 1000n));
  const [day, offsetOn] = [Math.floor(millis / MILLIS_PER_DAY), dailyOffsets(zone)];
  // No region has changed its clocks and changed them back within a day.
  const offset = offsetOn(day);
  return offset === offsetOn(day + 1) ? offset : askedOffset(zone, millis);
}

export const localFromInstant = (instant: bigint, timeZone: string): bigint => instant + offsetAt(instant, timeZone);

/** In a gap or an overlap, Java takes the offset from before the change. */
export function instantFromLocal(local: bigint, timeZone: string): bigint {
  const before = offsetAt(local - MICROS_PER_DAY, timeZone);
  const after = offsetAt(local - before, timeZone);
  return before === after || offsetAt(local - after, timeZone) !== after ? local - before : local - after;
}
