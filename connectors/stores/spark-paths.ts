/** Spark takes every path for a glob. */
export const escapeGlob = (path: string): string => path.replace(/[\\*?[\]{}]/g, '\\$&');
