import type { PatternField } from '../../../core/kit.ts';
import { readPattern } from '../../../core/kit.ts';
import type { Calendar } from '../conversion/value-profile.ts';
import type { CsvReading } from './options.ts';

/**
 * Recognises the columns that `dateFormat` and `timestampFormat` are meant for, by the shape of their text. A value
 * of that shape which is no real day, such as 31/02/2026, then fails when it is read.
 */
export function calendarOf({ options: { dateFormat, timestampFormat } }: CsvReading): Calendar {
  return {
    isDate: dateFormat === undefined ? undefined : shapeTest(dateFormat),
    isTimestamp: timestampFormat === undefined ? undefined : shapeTest(timestampFormat),
  };
}

function shapeTest(pattern: string): (text: string) => boolean {
  const shapes = readPattern(pattern, 'parse').map((part) => {
    if (part.kind === 'field') return `(?:${shapeOf(part)})`;
    if (part.kind === 'text') return part.text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    return part.kind === 'open' ? '(?:' : ')?';
  });
  const shape = new RegExp(`^${shapes.join('')}$`, 'i');
  return (text) => shape.test(text);
}

/** Without punctuation a date looks like any number, so only the range of its fields tells it from an id. */
function shapeOf({ letter, width }: PatternField): string {
  const zero = width === 1 ? '0?' : '0';
  if (letter === 'y') return width === 2 ? String.raw`\d\d` : String.raw`\d{4}`;
  if (letter === 'M' || letter === 'L') return width > 2 ? '[a-z]{3,9}' : `${zero}[1-9]|1[0-2]`;
  if (letter === 'd') return String.raw`${zero}[1-9]|[12]\d|3[01]`;
  if (letter === 'D') return String.raw`\d{${width},3}`;
  if (letter === 'S') return String.raw`\d{1,${width}}`;
  if (letter === 'a') return '[AP]M';
  if ('HhKk'.includes(letter)) return String.raw`${zero}\d|1\d|2[0-4]`;
  if ('ms'.includes(letter)) return String.raw`${zero}\d|[1-5]\d`;
  return String.raw`[\w/:+-]+`;
}
