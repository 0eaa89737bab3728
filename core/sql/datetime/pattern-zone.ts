import { RunError } from '../../errors.ts';
import type { Script } from '../lowering.ts';
import { BIGINT, STRING, TIMESTAMP_NTZ } from '../types.ts';
import { MICROS_PER_SECOND } from './calendar.ts';
import { instantFromLocal, isTimeZone } from './zone.ts';
import { zoneNamed } from './zone-names.ts';

const OFFSET = '[+-]\\d\\d:\\d\\d(?::\\d\\d)?';

/** What the fields VV and z match, in any case. */
export const ZONE_SHAPE = `(?:UTC|GMT|UT)?${OFFSET}|[A-Z]\\w*(?:[/-][\\w+-]+)?(?:/[\\w+-]+)?`;

/** What zzzz matches. */
export const LONG_ZONE_SHAPE = `[A-Z][A-Z &.-]* Time|${ZONE_SHAPE}`;

const FIXED = new RegExp(`^(?:Z|UTC|GMT|UT|(?:UTC|GMT|UT)?${OFFSET})$`, 'i');

/** The names that a field takes beside regions and offsets. */
type Names = 'short' | 'long' | 'none';

function zoneIn(text: string, names: Names): string {
  const takesNames = names !== 'none';
  // A region is found in any case, as long as each part begins with a capital.
  const capitals = text.toUpperCase();
  // Where it expects a name, Java misreads the likes of Etc/GMT+5.
  const isRegion = text.includes('/') && !(takesNames && /\d/.test(text));
  const zone =
    FIXED.test(text) || isRegion
      ? capitals
      : names === (text.includes(' ') ? 'long' : 'short')
        ? zoneNamed(text)
        : undefined;
  if (zone !== undefined) return zone;
  throw new RunError(`The local engine cannot tell which time zone '${text}' stands for.`, {
    hint: 'Replace it with a region, such as Europe/Paris, or an offset, or run the job on Spark with --master.',
  });
}

/** The seconds by which the zone that a text names is ahead of UTC at a reading of its clocks. NULL for no such zone. */
export const zoneOffsetScript = (names: Names): Script => ({
  parameters: [TIMESTAMP_NTZ, STRING],
  returns: BIGINT,
  run(local: bigint, text: string) {
    const zone = zoneIn(text, names);
    return isTimeZone(zone) ? (local - instantFromLocal(local, zone)) / MICROS_PER_SECOND : null;
  },
});
