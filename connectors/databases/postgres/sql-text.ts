export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const quotedList = (names: readonly string[]): string => names.map(quoted).join(', ');

/** It is read alike whatever `standard_conforming_strings` says. */
export const textLiteral = (text: string): string =>
  `${text.includes('\\') ? 'E' : ''}'${text.replace(/['\\]/g, '$&$&')}'`;

/** The server cuts a longer name, with only a notice. */
export const MOST_NAME_BYTES = 63;

export const isTooLong = (name: string): boolean => Buffer.byteLength(name) > MOST_NAME_BYTES;
