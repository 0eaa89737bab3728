// A workbook spells a character that XML cannot hold as _x000D_, and an underscore that would start such a code as _x005F_.

export function unescapeText(text: string): string {
  if (!text.includes('_x')) return text;
  return text
    .replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/\p{Surrogate}/gu, '\ufffd');
}

/** A parser would turn a bare CR into LF. */
const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#13;',
};

/** An underscore is escaped whatever ends its code, since the next character may itself become one. */
const UNSAFE = /[&<>"]|[^\t\n -\ufffd]|_(?=x[\dA-Fa-f]{4}(?:_|[^\t\n\r -\ufffd]))/g;

export const escapeText = (text: string): string =>
  text.replace(
    UNSAFE,
    (mark) => ENTITIES[mark] ?? `_x${mark.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
