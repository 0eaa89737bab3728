import type { Document } from '@xmldom/xmldom';

let library: typeof import('@xmldom/xmldom');

export async function loadXmlParser(): Promise<void> {
  library = (await import('@xmldom/xmldom')).default;
}

/** Throws for malformed text. It resolves no entity of a DTD, and so reads no file and expands nothing. */
export const parseXml = (text: string): Document =>
  new library.DOMParser({ onError: library.onWarningStopParsing }).parseFromString(text, 'text/xml');
