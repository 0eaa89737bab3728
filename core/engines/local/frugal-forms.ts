// Some of DuckDB's fastest operators cannot spill. A statement may hold other forms of such parts, for when memory runs out.

/** A sort key: its SQL, and its direction such as `ASC NULLS FIRST`. */
export type Ordering = readonly [sql: string, direction: string];

export const orderBy = (keys: readonly Ordering[]): string => keys.map((key) => key.join(' ')).join(', ');

/** A call of `quantile_cont` or `quantile_disc`, as it stands in a select list and in its parts. */
export interface QuantileCall {
  readonly sql: string;
  readonly continuous: boolean;
  readonly value: string;
  /** One constant, or a list of them. */
  readonly fractions: string;
  readonly distinct: boolean;
  readonly filter: string;
}

/** What brings rows together, and what to say of a group of them that does not fit. */
export interface Grouping {
  readonly keys: readonly { readonly sql: string; readonly name?: string }[];
  /** The function that needs the memory, and the start of an error's text that leads to its place in the spec. */
  readonly culprit?: { readonly name: string; readonly tag: string };
  readonly quantiles?: readonly QuantileCall[];
}

/** Window calls with the same partitions. `reads` are the columns that they use. */
export interface WindowSet extends Grouping {
  readonly reads: readonly string[];
  readonly calls: readonly { readonly sql: string; readonly name: string }[];
}

/** What must be known of an operator to take its input a piece at a time. `columns` are those of the input. */
export type Recipe = { readonly columns: readonly string[] } & (
  | ({ readonly kind: 'groups' } & Grouping)
  | { readonly kind: 'firsts'; readonly keys: readonly string[] }
  | { readonly kind: 'sort'; readonly keys: readonly Ordering[] }
  | { readonly kind: 'windows'; readonly sets: readonly WindowSet[] }
);

/** A query in three parts, of which `input` is its FROM and WHERE clauses. */
export interface Operator {
  readonly head: string;
  readonly input: string;
  readonly tail: string;
}

// `quote` spells a NUL out, so these marks cannot be mistaken for a user's text.
const [FORMS, PIECES, NEXT, END] = ['\0forms\0', '\0pieces\0', '\0next\0', '\0end\0'];
const MARKS = new RegExp(`(${[FORMS, PIECES, NEXT, END].join('|')})`);

/** Pieces of SQL with one meaning, from the fastest to the one that needs the least memory. */
export const byMemory = (forms: readonly string[]): string => FORMS + forms.join(NEXT) + END;

/** The operator's query, which is run on pieces of its input if it does not fit in memory whole. */
export const inPieces = (recipe: Recipe, { head, input, tail }: Operator): string =>
  PIECES + [JSON.stringify(recipe), head, input, tail].join(NEXT) + END;

export const sortedInPieces = (columns: readonly string[], input: string, keys: readonly Ordering[]): string =>
  inPieces(
    { kind: 'sort', columns, keys },
    { head: `SELECT ${columns.join(', ') || 'true'}`, input, tail: `ORDER BY ${orderBy(keys)}` },
  );

interface Choice {
  readonly mark: string;
  readonly parts: Marked[];
}
type Marked = (string | Choice)[];

function parse(sql: string): Marked {
  const open: Choice[] = [{ mark: '', parts: [[]] }];
  for (const token of sql.split(MARKS)) {
    const { parts } = open.at(-1)!;
    if (token === FORMS || token === PIECES) open.push({ mark: token, parts: [[]] });
    else if (token === NEXT) parts.push([]);
    else if (token !== END) parts.at(-1)!.push(token);
    else open.at(-2)!.parts.at(-1)!.push(open.pop()!);
  }
  return open[0]!.parts[0]!;
}

/** The statement with the form of this level wherever it has a choice, and with its operators whole. */
export function formAt(sql: string, level: number): string {
  const print = (marked: Marked): string =>
    marked.reduce<string>((text, item) => {
      if (typeof item === 'string') return text + item;
      const { mark, parts } = item;
      if (mark === FORMS) return text + print(parts[level] ?? parts.at(-1)!);
      return `${text}${print(parts[1]!)} ${print(parts[2]!)} ${print(parts[3]!)}`;
    }, '');
  return print(parse(sql));
}

export const hasPieces = (sql: string): boolean => sql.includes(PIECES);

const unparse = (marked: Marked): string =>
  marked
    .map((item) => (typeof item === 'string' ? item : item.mark + item.parts.map(unparse).join(NEXT) + END))
    .join('');

/** Puts what `replace` gives in the place of each outermost operator. If it gives nothing, those inside are offered. */
export async function replaceOperators(
  sql: string,
  replace: (recipe: Recipe, operator: Operator) => Promise<string | undefined>,
): Promise<string> {
  let text = '';
  for (const item of parse(sql)) {
    if (typeof item === 'string' || item.mark === FORMS) {
      text += unparse([item]);
      continue;
    }
    const [recipe, head, input, tail] = item.parts.map(unparse) as [string, string, string, string];
    text +=
      (await replace(JSON.parse(recipe), { head, input, tail })) ??
      (await replaceOperators(`${head} ${input} ${tail}`, replace));
  }
  return text;
}
