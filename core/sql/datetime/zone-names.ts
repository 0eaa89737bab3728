// The names of zones come from Java's tables, which differ from JavaScript's. scripts/zone-names.js records them.
import { RunError } from '../../errors.ts';
import { floorDivide } from './calendar.ts';
import names from './zone-names.json' with { type: 'json' };

/** The short and the long name in standard time, and then in summer time if the zone has had one. */
function namesOf(timeZone: string): string[] | undefined {
  if (/^[+-]\d\d:\d\d$/.test(timeZone) && !timeZone.endsWith('00:00')) return [timeZone, timeZone];
  return Object.entries(names.printed)
    .find(([, zones]) => zones.split(' ').includes(timeZone))?.[0]
    .split('|');
}

export const hasKnownName = (timeZone: string): boolean => namesOf(timeZone) !== undefined;

/** The region that Java reads a name as, whichever season it names. */
export const zoneNamed = (name: string): string | undefined =>
  (names.read as Record<string, string>)[name.toUpperCase()];

const namers = new Map<string, (instant: bigint) => readonly string[]>();

export function zoneName(instant: bigint, timeZone: string, length: 'short' | 'long'): string {
  if (!namers.has(timeZone)) namers.set(timeZone, namerOf(timeZone));
  return namers.get(timeZone)!(instant)[length === 'long' ? 1 : 0]!;
}

/** Only JavaScript's own name for a zone tells whether an instant lies in its summer time. */
function namerOf(timeZone: string): (instant: bigint) => readonly string[] {
  const known = namesOf(timeZone)!;
  const hasSummer = known.length > 2;
  if (!timeZone.includes('/') && !hasSummer) return () => known;
  const clock = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'long' });
  return (instant) => {
    const date = new Date(Number(floorDivide(instant, 1000n)));
    if (!hasSummer && date.getTime() >= 0) return known;
    const own = Number.isNaN(date.getTime()) ? 'GMT' : clock.formatToParts(date).at(-1)!.value;
    const isSummer = /Daylight|Summer|Irish/.test(own);
    if (!own.startsWith('GMT') && (hasSummer || !isSummer)) return known.slice(isSummer ? 2 : 0);
    throw new RunError(`The local engine cannot tell the name of ${timeZone} in ${date.getUTCFullYear()}.`, {
      hint: 'Use XXX for the offset, or run the job on Spark with --master.',
    });
  };
}
