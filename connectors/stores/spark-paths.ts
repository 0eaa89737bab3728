/** Has Spark's reader take `*` and `[` in a path for themselves. */
export const LITERAL_PATHS = { __globPaths__: 'false' } as const;
