import {
  decimal,
  fitDecimal,
  formatDate,
  formatTimestamp,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  parseExact,
  parseTimestamp,
} from '../../../core/kit.ts';
import { isInCalendar } from '../../clock.ts';

/** Maps a column's values to whole numbers and back. It may round, since it only chooses where ranges are cut. */
export interface Scale {
  position(text: string): bigint | undefined;
  literal(position: bigint): string;
}

export const NUMBERS: Scale = {
  position(text) {
    const exact = parseExact(text);
    return exact && fitDecimal(exact, decimal(65, 0));
  },
  literal: String,
};

const times = (unit: bigint, format: (position: bigint) => string): Scale => ({
  position(text) {
    const micros = parseTimestamp(text);
    return micros !== undefined && isInCalendar(micros) ? micros / unit : undefined;
  },
  literal: (position) => `'${format(position)}'`,
});

export const DAYS = times(MICROS_PER_DAY, (days) => formatDate(Number(days)));
export const SECONDS = times(MICROS_PER_SECOND, (seconds) => formatTimestamp(seconds * MICROS_PER_SECOND));

/** Conditions of which every row meets exactly one: the outer ranges are open, and the first takes the NULLs. */
export function rangeConditions(
  column: string,
  scale: Scale,
  [lower, upper]: [bigint, bigint],
  count: number,
): string[] {
  const steps = Array.from({ length: count - 1 }, (_, index) => BigInt(index + 1));
  const positions = new Set(steps.map((step) => lower + ((upper - lower + 1n) * step) / BigInt(count)));
  const cuts = [...positions].filter((position) => position > lower).map(scale.literal);
  if (cuts.length === 0) return [];
  return [
    `(${column} < ${cuts[0]} OR ${column} IS NULL)`,
    ...cuts.slice(1).map((cut, index) => `${column} >= ${cuts[index]} AND ${column} < ${cut}`),
    `${column} >= ${cuts.at(-1)}`,
  ];
}
