import { isAbsolute, relative, sep } from 'node:path';
import { type Diagnostic, headline } from '../core/errors.ts';
import { print } from '../core/standard-output.ts';
import { choiceFlag } from './flags.ts';

export const annotationFlags = {
  format: choiceFlag('With github, faults also go to standard output as annotations', ['text', 'github']),
} as const;

/** Prints faults as workflow commands, which GitHub shows beside the lines at fault. */
export async function annotate(faults: readonly Diagnostic[], jobFile: string, title?: string): Promise<void> {
  for (const fault of faults) {
    const { file = jobFile, line, column } = fault.place ?? {};
    const properties = Object.entries({ file: inRepository(file), line, col: column, title })
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `${key}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
    const text = [headline(fault), fault.hint].filter(Boolean).join('\n  ');
    await print(`::error ${properties.join(',')}::${text.replace(/[%\r\n]/g, encodeURIComponent)}\n`);
  }
}

/** GitHub finds a file only by its path from the root of the repository. */
function inRepository(file: string): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? '.', file);
  return (path.startsWith('..') || isAbsolute(path) ? file : path).replaceAll(sep, '/');
}
