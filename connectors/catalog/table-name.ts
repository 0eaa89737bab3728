import { backticks, SpecError } from '../../core/kit.ts';

const PART = /`(?:[^`]|``)+`|[^.`]+/g;

/** The parts of a table's name, each quoted for Spark. */
export function quotedParts(name: string): string[] {
  const parts = name.match(PART) ?? [];
  if (parts.join('.') !== name) {
    throw new SpecError(`"${name}" is not the name of a table.`, {
      hint: 'Write name or database.name, with backticks around a part that holds a dot.',
    });
  }
  return parts.map((part) => (part.startsWith('`') ? part : backticks(part)));
}
