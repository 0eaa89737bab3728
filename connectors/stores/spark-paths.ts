/** Has Spark's reader take `*` and `[` in a path for themselves. */
export const LITERAL_PATHS = { __globPaths__: 'false' } as const;

/** Spark takes every path for a glob. */
export const escapeGlob = (path: string): string => path.replace(/[\\*?[\]{}]/g, '\\$&');
