import { suggest } from '../../nearest-name.ts';
import type * as ast from '../ast.ts';
import { sameName } from './names.ts';
import { type ClauseScope, fail, originOf } from './scope.ts';

/** Follows the names of the WINDOW clause. */
export function windowMeant(over: ast.Window, scope: Pick<ClauseScope, 'text' | 'namedWindows'>): ast.Window {
  const { name } = over;
  if (!name) return over;
  const windows = scope.namedWindows ?? [];
  const named = windows.find((window) => sameName(window.name.text, name.text));
  if (named) return windowMeant(named.window, { ...scope, namedWindows: windows.filter((other) => other !== named) });
  const known = windows.map((window) => window.name.text);
  const message = `There is no window "${name.text}".`;
  return fail(originOf(scope, name), 'MISSING_WINDOW_SPECIFICATION', message, suggest(name.text, known));
}
