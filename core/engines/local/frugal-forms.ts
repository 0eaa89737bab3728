// Some of DuckDB's fastest operators cannot spill. A statement may hold other forms of such parts, for when memory runs out.

// `quote` spells a NUL out, so these marks cannot be mistaken for a user's text.
const [START, NEXT, END] = ['\0forms\0', '\0next\0', '\0end\0'];

/** Pieces of SQL with one meaning, from the fastest to the one that needs the least memory. None may hold another such choice. */
export const byMemory = (forms: readonly string[]): string => START + forms.join(NEXT) + END;

/** The statements to try in turn. */
export function frugalForms(sql: string): string[] {
  const [first, ...rest] = sql.split(START);
  const choices = rest.map((piece) => piece.split(END)).map(([forms, after]) => ({ forms: forms!.split(NEXT), after }));
  const count = choices.reduce((most, { forms }) => Math.max(most, forms.length), 1);
  return Array.from(
    { length: count },
    (_, level) => first + choices.map(({ forms, after }) => (forms[level] ?? forms.at(-1)!) + after).join(''),
  );
}
