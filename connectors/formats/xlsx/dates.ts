// A date is a number of days with a format that shows it as one.

import { formatDate, twoDigits } from '../../../core/kit.ts';

const DAY = 86_400_000;
/** The serial numbers of 1970-01-01. */
const [EPOCH_1900, EPOCH_1904] = [25_569, 24_107];
/** Excel counts a 29 February 1900, as Lotus did. */
const PHANTOM_DAY = 60;
const END_OF_9999 = Date.UTC(10_000, 0, 1);
const YEAR_100 = Date.UTC(100, 0, 1);

export type Shown = 'number' | 'date' | 'timestamp' | 'time' | 'duration';

/** Those from 27 on belong to East Asian and Thai editions. */
const BUILT_IN: Readonly<Record<Exclude<Shown, 'number'>, readonly number[]>> = {
  date: [14, 15, 16, 17, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 81],
  timestamp: [22, 77],
  time: [18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80],
  duration: [46, 79],
};

export const shownByBuiltIn = (id: number): Shown =>
  (Object.entries(BUILT_IN).find(([, ids]) => ids.includes(id))?.[0] as Shown | undefined) ?? 'number';

export function shownByCode(code: string): Shown {
  const [bare = ''] = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^[\]]*\]|general|am\/pm|a\/p/gi, '').split(';');
  // The letters in `0.00 USD` are a label.
  if (/[0#?@]/.test(bare.replace(/s\]?[.,]0+/gi, ''))) return 'number';
  if (/\[[hms]+\]/i.test(bare)) return 'duration';
  if (/[hs]/i.test(bare)) return /[yd]/i.test(bare) ? 'timestamp' : 'time';
  return /[ymd]/i.test(bare) ? 'date' : 'number';
}

/**
 * A serial number as ISO text, to the millisecond, which is all that Excel keeps. Undefined if it is no day. A format
 * may hide a part of the value, but never drops it.
 */
export function serialText(serial: number, shown: Exclude<Shown, 'number'>, from1904: boolean): string | undefined {
  const millis = Math.round(serial * DAY);
  if (Math.abs(millis) > Number.MAX_SAFE_INTEGER) return undefined;
  if (shown === 'duration' || (shown === 'time' && millis < DAY)) return clockText(millis);
  if (from1904) return momentText(millis - EPOCH_1904 * DAY, shown);
  const day = Math.floor(millis / DAY);
  if (day === 0 && millis > 0) return clockText(millis);
  if (day < 1 || day === PHANTOM_DAY) return undefined;
  return momentText(millis - (day < PHANTOM_DAY ? EPOCH_1900 - 1 : EPOCH_1900) * DAY, shown);
}

/** The same for a cell of strict OOXML, which holds ISO text with any number of digits. */
export function isoText(text: string, shown: Shown): string | undefined {
  const [, days = 0, hours = 0, minutes = 0, seconds] =
    /^P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?$/.exec(text) ?? [];
  if (days || hours || minutes || seconds)
    return clockText(Math.round((((+days * 24 + +hours) * 60 + +minutes) * 60 + Number(seconds ?? 0)) * 1000));
  const [, day, clock, fraction = 0] = /^(\d{4}-\d\d-\d\d)?(?:T?(\d\d:\d\d(?::\d\d)?)(\.\d+)?)?Z?$/.exec(text) ?? [];
  if (!day && !clock) return undefined;
  const whole = new Date(`${day ?? '1970-01-01'}T${clock ?? '00:00'}Z`);
  if (!whole.toJSON()?.startsWith(day ?? '')) return undefined;
  const millis = whole.getTime() + Math.round(Number(fraction) * 1000);
  return day ? momentText(millis, shown === 'number' ? 'date' : shown) : clockText(millis);
}

function momentText(millis: number, shown: Shown): string | undefined {
  if (millis >= END_OF_9999 || millis < YEAR_100) return undefined;
  const days = Math.floor(millis / DAY);
  const clock = millis - days * DAY;
  return shown === 'date' && clock === 0 ? formatDate(days) : `${formatDate(days)} ${clockText(clock)}`;
}

function clockText(millis: number): string {
  if (millis < 0) return `-${clockText(-millis)}`;
  const seconds = Math.floor(millis / 1000);
  const fraction = millis % 1000 === 0 ? '' : `.${String(millis % 1000).padStart(3, '0')}`;
  return `${twoDigits(Math.floor(seconds / 3600))}:${twoDigits(Math.floor(seconds / 60) % 60)}:${twoDigits(seconds % 60)}${fraction}`;
}

/** The serial number of a local time in milliseconds since 1970. Undefined outside the years 1900 to 9999. */
export function serialOf(millis: number): number | undefined {
  const serial = (millis + EPOCH_1900 * DAY) / DAY;
  if (serial < 2 || millis >= END_OF_9999) return undefined;
  return serial < PHANTOM_DAY + 1 ? serial - 1 : serial;
}
