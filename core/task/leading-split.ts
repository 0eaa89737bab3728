// Many functions start by cutting a line at a character. V8 leaves compiled code for every `split`, which takes most of
// such a function's time, so a function of that shape gets a second version for strings that stays in compiled code.

/** As long as `split`, so that every position in the function's text stays where it is. */
export const SPLITTER_NAME = '$$cut';

/** `line => line.split(' ')`, or `line => { const [a, b] = line.split(',')`, whatever follows. */
const LEADING_SPLIT =
  /^(?<head>\(?(?<name>\w+)\)?\s*=>\s*(?:\{\s*(?:const|let)\s[\w\s,.[\]]+=\s*)?)\k<name>\.split\((?<separator>(?<quote>['"])(?:[ !#-&(-[\]-~]|\\t)\k<quote>)\)/;

/** The text of the function for an argument that is a string. Undefined unless it starts by splitting its argument. */
export function textForStrings(text: string): string | undefined {
  const match = LEADING_SPLIT.exec(text);
  if (!match || text.includes(SPLITTER_NAME)) return undefined;
  const { head, name, separator } = match.groups!;
  return `${head}${SPLITTER_NAME}(${name},${separator})${text.slice(match[0].length)}`;
}

/** On a longer text, the call into V8's runtime pays for itself. */
const LONGEST_TEXT = 1024;

const ends = new Int32Array(LONGEST_TEXT + 1);

/** What `text.split(character)` gives, in about half the time. */
export function splitAtCharacter(text: string, character: string): string[] {
  if (text.length > LONGEST_TEXT) return text.split(character);
  let count = 0;
  for (let end = text.indexOf(character); end >= 0; end = text.indexOf(character, end + 1)) ends[count++] = end;
  ends[count++] = text.length;
  // An array that grew by `push` would keep room to spare for as long as it lives.
  const pieces = new Array<string>(count);
  for (let index = 0, start = 0; index < count; start = ends[index++]! + 1)
    pieces[index] = text.slice(start, ends[index]);
  return pieces;
}
