// yargs reads `--dry-run=1` as false, and drops a lone `-` and all that follows `--`. Here such words are refused.

import { UsageError } from './failure.ts';

/** What a yargs instance knows of the present command. Its types leave these out. */
export interface Declared {
  getOptions(): { boolean: string[]; string: string[] };
  getGroups(): Record<string, string[] | undefined>;
}

const kebab = (name: string) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Throws for a word of the command line that `parsed` does not carry as it was meant. */
export function checkArguments(words: readonly string[], parsed: Record<string, unknown>, declared: Declared): void {
  const { boolean: switches, string: texts } = declared.getOptions();
  const positionals = declared.getGroups()['Positionals:'] ?? [];
  const valuesOf = (name: string) => [parsed[name]].flat();
  for (const [index, word] of words.entries()) {
    if (word === '-') throw new UsageError('"-" names no file. Name a file, or /dev/stdin.');
    if (word === '--' && index < words.length - 1)
      throw new UsageError(`Nothing may follow "--", and "${words[index + 1]}" does.`);

    const [, flag = '', value] =
      /^--([\w-]+)(?:=(.*))?$/s.exec(word) ?? /^-([a-z])(?:=(.*)|$)/s.exec(word) ?? /^-([a-z])(\d.*)/s.exec(word) ?? [];
    const name = kebab(flag);
    if (switches.includes(name) && value !== undefined && value !== 'true' && value !== 'false')
      throw new UsageError(`--${name} stands alone or takes true or false, not "${value}".`);
    if (name.startsWith('no-') && parsed[name.slice(3)] === false && !switches.includes(name.slice(3)))
      throw new UsageError(`--${name.slice(3)} takes a value, and cannot be switched off.`);
    if (positionals.includes(name) && !valuesOf(name).includes(value ?? words[index + 1]))
      throw new UsageError(`The ${name} is given twice, once as --${name}.`);
  }
  // An empty value is most often a shell variable that is not set.
  const empty = texts.find((name) => valuesOf(name).includes(''));
  if (empty) throw new UsageError(`${positionals.includes(empty) ? `The ${empty}` : `--${empty}`} is empty.`);
}
