import type * as z from 'zod';
import { hdfs } from './hdfs/index.ts';
import { hdfsOptions } from './hdfs/options.ts';
import { http } from './http/index.ts';
import { httpOptions } from './http/options.ts';
import { local } from './local/index.ts';
import { s3 } from './s3/index.ts';
import { s3Options } from './s3/options.ts';
import type { Store } from './store.ts';

export const STORES: readonly Store[] = [local, hdfs, http, s3];

/** The options of all stores, which every entry with a path takes. */
export const storeOptions = { ...hdfsOptions.shape, ...httpOptions.shape, ...s3Options.shape };

export type StoreOptions = z.output<z.ZodObject<typeof storeOptions>>;
