import { isNumeric, type Schema } from '../../core/kit.ts';

const TRUNCATED_WIDTH = 20;

/** Draws rows in a box, with numbers to the right. */
export function drawTable(schema: Schema, rows: readonly (readonly (string | null)[])[], truncate: boolean): string {
  const shown = (cell: string | null) => {
    const characters = [...visible(cell ?? 'NULL')];
    return (
      truncate && characters.length > TRUNCATED_WIDTH
        ? [...characters.slice(0, TRUNCATED_WIDTH - 3), '...']
        : characters
    ).join('');
  };
  const lines = [schema.map((field) => visible(field.name)), ...rows.map((row) => row.map(shown))];
  const widths = schema.map((_, column) => lines.reduce((most, line) => Math.max(most, widthOf(line[column]!)), 0));
  const pad = (cell: string, column: number) => {
    const space = ' '.repeat(widths[column]! - widthOf(cell));
    return isNumeric(schema[column]!.type) ? space + cell : cell + space;
  };
  const rule = (left: string, middle: string, right: string) =>
    left + widths.map((width) => '─'.repeat(width + 2)).join(middle) + right;
  const [header, ...body] = lines.map((line) => `│ ${line.map(pad).join(' │ ')} │`);
  return [rule('┌', '┬', '┐'), header, rule('├', '┼', '┤'), ...body, rule('└', '┴', '┘'), ''].join('\n');
}

/** Control characters would break the box, or command the terminal. */
function visible(text: string): string {
  const escapes: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
  return text.replace(
    /\p{Cc}/gu,
    (control) => escapes[control] ?? `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = text.match(
    /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\p{Emoji_Presentation}]/gu,
  );
  return [...text.replace(/[\p{Mn}\p{Cf}]/gu, '')].length + (wide?.length ?? 0);
}
