import { createReadStream, createWriteStream } from 'node:fs';
import { rename } from 'node:fs/promises';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { RunError, SpecError } from '../../../core/kit.ts';
import type { Output } from './output.ts';

export function checkEncoding(encoding: string): void {
  if (iconv.encodingExists(encoding) && !/^(base64|hex|binary)$/i.test(encoding)) return;
  throw new SpecError(`Unknown encoding "${encoding}".`, {
    hint: 'Use a name such as UTF-8, UTF-16, ISO-8859-1, windows-1252, GBK or Shift_JIS.',
  });
}

/** Rewrites a file from UTF-8, the only encoding that DuckDB writes. */
export async function transcode(file: string, { encoding = 'utf-8', compression, path }: Output): Promise<void> {
  if (/^utf-?8$/i.test(encoding)) return;
  const survives = (text: string) =>
    iconv.decode(iconv.encode(text, encoding, { addBOM: false }), encoding, { stripBOM: false }) === text;
  // The forms of Unicode hold every character.
  const complete = /^utf/i.test(encoding);

  async function* encode(chunks: AsyncIterable<string>) {
    const encoder = iconv.getEncoder(encoding);
    for await (const text of chunks) {
      if (!complete && !survives(text)) {
        const lost = [...text].find((character) => !survives(character));
        throw new RunError(`Cannot write ${path}: ${encoding} has no character "${lost}".`, {
          hint: 'Write UTF-8, or replace the character first.',
        });
      }
      yield encoder.write(text);
    }
    yield encoder.end() ?? Buffer.alloc(0);
  }

  const gzip = compression === 'gzip';
  const text = (gzip ? createGunzip() : new PassThrough()).setEncoding('utf8');
  const encoded = `${file}.encoded`;
  await pipeline(
    createReadStream(file),
    text,
    encode,
    gzip ? createGzip() : new PassThrough(),
    createWriteStream(encoded),
  );
  await rename(encoded, file);
}
