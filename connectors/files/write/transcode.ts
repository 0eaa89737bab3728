import { StringDecoder } from 'node:string_decoder';
import iconv from 'iconv-lite';
import { RunError, SpecError } from '../../../core/kit.ts';
import type { Output } from './output.ts';

export function checkEncoding(encoding: string): void {
  if (iconv.encodingExists(encoding) && !/^(base64|hex|binary)$/i.test(encoding)) return;
  throw new SpecError(`Unknown encoding "${encoding}".`, {
    hint: 'Use a name such as UTF-8, UTF-16, ISO-8859-1, windows-1252, GBK or Shift_JIS.',
  });
}

/** UTF-8 text in the output's encoding. */
export async function* transcoded(
  chunks: AsyncIterable<Buffer>,
  { encoding = 'utf-8', path }: Output,
): AsyncGenerator<Buffer> {
  const survives = (text: string) =>
    iconv.decode(iconv.encode(text, encoding, { addBOM: false }), encoding, { stripBOM: false }) === text;
  // The forms of Unicode hold every character.
  const complete = /^utf/i.test(encoding);
  const [decoder, encoder] = [new StringDecoder(), iconv.getEncoder(encoding)];
  for await (const chunk of chunks) {
    const text = decoder.write(chunk);
    if (!complete && !survives(text)) {
      const lost = [...text].find((character) => !survives(character));
      throw new RunError(`Cannot write ${path}: ${encoding} has no character "${lost}".`, {
        hint: 'Write UTF-8, or replace the character first.',
      });
    }
    if (text !== '') yield encoder.write(text);
  }
  yield encoder.end() ?? Buffer.alloc(0);
}
