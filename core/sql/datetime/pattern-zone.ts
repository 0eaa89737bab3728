import { RunError } from '../../errors.ts';
import type { Script } from '../lowering.ts';
import { BIGINT, STRING, TIMESTAMP_NTZ } from '../types.ts';
import { MICROS_PER_SECOND } from './calendar.ts';
import { instantFromLocal, isTimeZone } from './zone.ts';

const OFFSET = '[+-]\\d\\d:\\d\\d(?::\\d\\d)?';

/** What the fields VV and z match, in any case. */
export const ZONE_SHAPE = `(?:UTC|GMT|UT)?${OFFSET}|[A-Z]\\w*(?:[/-][\\w+-]+)?(?:/[\\w+-]+)?`;

const FIXED = new RegExp(`^(?:Z|UTC|GMT|UT|(?:UTC|GMT|UT)?${OFFSET})$`, 'i');

/** Java reads a name as its region, whichever season it names. Other short names depend on the Java version. */
const NAMES: Readonly<Record<string, string>> = {
  PST: 'America/Los_Angeles',
  PDT: 'America/Los_Angeles',
  CST: 'America/Chicago',
  CDT: 'America/Chicago',
  EST: 'America/New_York',
  EDT: 'America/New_York',
};

function zoneIn(text: string, takesNames: boolean): string {
  // A region is found in any case, as long as each part begins with a capital.
  const capitals = text.toUpperCase();
  // Where it expects a name, Java misreads the likes of Etc/GMT+5.
  const isRegion = text.includes('/') && !(takesNames && /\d/.test(text));
  const zone = FIXED.test(text) || isRegion ? capitals : takesNames ? NAMES[capitals] : undefined;
  if (zone !== undefined) return zone;
  throw new RunError(`The local engine cannot tell which time zone '${text}' stands for.`, {
    hint: 'Replace it with a region, such as Europe/Paris, or an offset, or run the job on Spark with --master.',
  });
}

/** The seconds by which the zone that a text names is ahead of UTC at a reading of its clocks. NULL for no such zone. */
export const zoneOffsetScript = (takesNames: boolean): Script => ({
  parameters: [TIMESTAMP_NTZ, STRING],
  returns: BIGINT,
  run(local: bigint, text: string) {
    const zone = zoneIn(text, takesNames);
    return isTimeZone(zone) ? (local - instantFromLocal(local, zone)) / MICROS_PER_SECOND : null;
  },
});
