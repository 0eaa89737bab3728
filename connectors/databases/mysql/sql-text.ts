export const quoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export const quotedList = (names: readonly string[]): string => names.map(quoted).join(', ');

/** Text that every character set holds, and that every `sql_mode` reads alike between quotes. */
export const isPlainText = (text: string): boolean => /^[ -~]+$/.test(text) && !/['\\]/.test(text);

export const bytesLiteral = (bytes: Uint8Array | string): string => `X'${Buffer.from(bytes).toString('hex')}'`;

export const textLiteral = (text: string): string =>
  isPlainText(text) ? `'${text}'` : `_utf8mb4 ${bytesLiteral(text)}`;
