import type { Place } from '../errors.ts';
import type { UserFunction } from './operation.ts';

export type InlineFunction = Extract<UserFunction, { kind: 'inline' }>;

/** What `tsspark/task` exports, and what an inline function has in scope. */
export const SCOPE_NAMES = ['params', 'broadcasts', 'accumulators', 'Decimal'] as const;

/**
 * A bundle is the body of a function of this one parameter, a `BundleHost`. Its last line is the mark and then a source
 * map, which has the text of the user's own files only.
 */
export const BUNDLE_HOST = '__tsspark';
export const SOURCE_MAP_MARK = '\n//map ';

/** The names that stack traces show. */
export const BUNDLE_NAME = 'tsspark-bundle';
export const inlineName = (index: number): string => `tsspark-inline-${index}`;

/** Compiles without running. The text starts on line 4 of the script. */
export function compileScript(parameters: readonly string[], text: string, name: string, opening = '') {
  const body = `'use strict';${opening}\n${text}\n//# sourceURL=${name}`;
  return new Function(...parameters, body) as (...args: unknown[]) => unknown;
}

export const asExpression = (text: string): string => text.replace(/[\s;]+$/, '');

export function compileInline(text: string, name: string, ...moreNames: string[]): (...scope: unknown[]) => unknown {
  return compileScript([...SCOPE_NAMES, 'require', ...moreNames], `${asExpression(text)}\n);`, name, 'return (');
}

/** Whether the text can run as it is. JavaScript would read `new Set<string>(x)` as two comparisons. */
export function isJavaScript(text: string): boolean {
  if (/\w<[\w\s,.|<>[\]]+>\(/.test(text)) return false;
  try {
    compileInline(text, 'tsspark-check');
    return true;
  } catch {
    return false;
  }
}

/** Where a line and column of a function's text are in the spec. Where YAML has reshaped the text, the function's start. */
export function placeInFunction({ text, place }: InlineFunction, line: number, column: number): Place {
  const lines = text.split('\n');
  const start = place.lineText.indexOf(lines[0]!, place.column - 1);
  const own = lines[line - 1];
  if (start < 0 || own === undefined) return place;
  if (line === 1) return { ...place, column: start + column };
  const indent = place.lineText.slice(0, start);
  if (indent.trim() !== '') return place;
  return { file: place.file, line: place.line + line - 1, column: start + column, lineText: indent + own };
}
