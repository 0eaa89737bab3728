// In Node 20, `{ ...row, more }` gives every object a hidden class of its own. That takes five times as long, and
// defeats the caches of all the code that reads the objects. V8 does so only if the spread comes first, so a function
// that gives such an object gets an empty spread before it.

const IS_NEEDED = process.versions.v8.startsWith('11.');

/** A number has no fields. */
const EMPTY_SPREAD = '...0,';

/** `row => ({` or `([key, { a }]) => ({`, before `...name,`. With that comma, it cannot be a pattern that is assigned to. */
const HEAD = /^(?:async )?(?:\w+|\([\w ,:.[\]{}]*\)) *=> *\( *\{(?=\s*\.\.\.[\w.[\]]+\s*,)/;

const headLength = (text: string): number | undefined => (IS_NEEDED ? HEAD.exec(text)?.[0].length : undefined);

/** A function's text with the same meaning, for compiling. */
export function withEmptySpread(text: string): string {
  const end = headLength(text);
  return end === undefined ? text : text.slice(0, end) + EMPTY_SPREAD + text.slice(end);
}

/** The column in a function's own text of a position in the text that was compiled. */
export function writtenColumn(text: string, line: number, column: number): number {
  return line === 1 && column > (headLength(text) ?? Infinity) ? column - EMPTY_SPREAD.length : column;
}
