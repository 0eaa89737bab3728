import type { DataFile } from '../../files/read/listing.ts';
import type { CsvReading } from './options.ts';
import type { CsvDialect, CsvRecord } from './parser.ts';

/** The start of a file, as one dialect reads it. */
export interface Trial {
  readonly dialect: CsvDialect;
  readonly top?: CsvRecord;
  readonly body: readonly CsvRecord[];
  /** A quote out of place has ended the rows early. */
  readonly isBroken: boolean;
}

const widthOf = ({ top }: Trial) => top?.fields.length ?? 0;

/** The share of rows that are as wide as the first. One column is believed only when no separator splits the first row. */
function agreementOf(trial: Trial): number {
  const [width, { body, isBroken }] = [widthOf(trial), trial];
  return width > 1
    ? (1 + body.filter(({ fields }) => fields.length === width).length) / (1 + body.length + Number(isBroken))
    : width - 1;
}

/** A wrong separator leaves the quotes around fields in their text. */
const quotesLeft = ({ dialect: { quote }, top }: Trial) => (quote && top ? top.fields.join('').split(quote).length : 0);

const byFit = (a: Trial, b: Trial) => agreementOf(b) - agreementOf(a);

/** A comma that stands in a number or before a space. */
const COMMA_IN_TEXT = /^\D*\d[\d.' \u00a0\u202f]*,\d+[^,]*$|^(?:[^,]|, )*$/;

const explainsCommas = ({ dialect, top, body }: Trial) =>
  dialect.separator !== ',' &&
  [top!, ...body].every(({ fields }) => fields.every((text) => !text || COMMA_IN_TEXT.test(text)));

/** The trial whose rows agree best, and then the widest. The first wins a tie. */
export function chooseSeparator<Tried extends Trial>(
  trials: readonly Tried[],
  file: DataFile,
  { context }: CsvReading,
): Tried {
  // A separator that is found only within the quotes of the first row splits nothing.
  const fewest = Math.min(...trials.filter(({ top }) => top).map(quotesLeft));
  const plausible = trials.filter((trial) => quotesLeft(trial) <= fewest);
  const ranked = plausible.toSorted((a, b) => byFit(a, b) || widthOf(b) - widthOf(a));
  const best = ranked[0]!;
  const rivals = ranked.filter((trial) => widthOf(trial) > 1 && byFit(trial, best) === 0);
  if (rivals.length < 2) return best;
  const chosen = (best.dialect.separator === ',' && rivals.find(explainsCommas)) || best;
  // Rows with no line below them have nothing to lose.
  if (chosen.body.length === 0) return chosen;
  const other = rivals.find((trial) => trial !== chosen)!;
  const [taken, rival] = [chosen, other].map(({ dialect }) => JSON.stringify(dialect.separator));
  context.warn?.(`${file.shown} is split at ${taken}, though ${rival} fits its rows too. Set \`sep\` to settle it.`);
  return chosen;
}
