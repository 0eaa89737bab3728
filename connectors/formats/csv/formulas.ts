/** How a cell starts that a spreadsheet may run, after OWASP's list. RE2, Java and JavaScript read this alike. */
export const FORMULA_START = '^[=+@\\t\\r\\n＝＋－＠-]';

/** After this mark, a spreadsheet takes a cell for text. */
export const TEXT_MARK = "'";

export function headerCell(name: string, { escapeFormulas }: { readonly escapeFormulas?: boolean }): string {
  return escapeFormulas && new RegExp(FORMULA_START).test(name) ? TEXT_MARK + name : name;
}
