import * as z from 'zod';
import { connectionOptions } from '../../http/options.ts';

const value = z.string().regex(/^[\t -~]*$/, 'Expected ASCII text on one line.');

/** Their values are common words, which must not be masked in every message. */
const OPEN_HEADERS = ['Accept', 'Accept-Language', 'User-Agent'].flatMap((name) => [name, name.toLowerCase()]);
/** The same goes for a version or a page number. */
const SHORTEST_SECRET = 5;

export const httpOptions = z.strictObject({
  headers: z
    .object(Object.fromEntries(OPEN_HEADERS.map((name) => [name, value.optional()])))
    .catchall(value.meta({ secret: true, shortestSecret: SHORTEST_SECRET }))
    .optional()
    .describe("HTTP: headers for a source's request. They are masked, and sent to no other origin."),
  ...connectionOptions,
});

export type HttpOptions = z.output<typeof httpOptions>;
