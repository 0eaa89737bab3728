import {
  daysFromCivil,
  daysOfMicros,
  instantFromLocal,
  localFromInstant,
  MICROS_PER_DAY,
  microsOfDays,
  offsetAt,
  zoneOf,
} from '../core/kit.ts';

const FIRST = microsOfDays(daysFromCivil({ year: 1, month: 1, day: 1 }));
const END = microsOfDays(daysFromCivil({ year: 10_000, month: 1, day: 1 }));
const REMEMBERED_DAYS = 100_000;

/** Whether this time lies in the years 1 to 9999, which every SQL database can spell. */
export const isInCalendar = (micros: bigint): boolean => micros >= FIRST && micros < END;

/** Goes between instants and a zone's clocks. Looking up an offset is slow, so it does that once for each day. */
export class Clock {
  readonly isUtc: boolean;
  readonly #timeZone: string;
  /** Null for a day near which the offset changes. */
  readonly #offsets = new Map<number, bigint | null>();

  constructor(timeZone: string) {
    this.#timeZone = timeZone;
    this.isUtc = zoneOf(timeZone) === 0;
  }

  instant(local: bigint): bigint {
    const offset = this.#steadyOffset(local);
    return offset === null ? instantFromLocal(local, this.#timeZone) : local - offset;
  }

  local(instant: bigint): bigint {
    const offset = this.#steadyOffset(instant);
    return offset === null ? localFromInstant(instant, this.#timeZone) : instant + offset;
  }

  #steadyOffset(micros: bigint): bigint | null {
    if (this.isUtc) return 0n;
    const day = daysOfMicros(micros);
    if (!this.#offsets.has(day)) {
      if (this.#offsets.size >= REMEMBERED_DAYS) this.#offsets.clear();
      const [before, after] = [-1n, 2n].map((days) => offsetAt((BigInt(day) + days) * MICROS_PER_DAY, this.#timeZone));
      this.#offsets.set(day, before === after ? before! : null);
    }
    return this.#offsets.get(day)!;
  }
}
