import type * as ast from '../ast.ts';
import { constantOf } from '../constant.ts';
import type { Expression } from '../expression.ts';
import { bindSpecialTypes } from '../functions/special-types.ts';
import { isNested, typeName } from '../types.ts';
import { resolveAggregate, resolveGrouping } from './aggregates.ts';
import { bindAnywhere, checkClauses, findFunction, siteOf } from './binding.ts';
import { INPUT_FILE_NAME, resolveInputFileName } from './file-metadata.ts';
import { jobFunctionOf } from './job-functions.ts';
import { GROUPING_FUNCTIONS } from './names.ts';
import { spellingByTypes } from './printed-calls.ts';
import { fieldsOf, resolveMember } from './references.ts';
import { type ClauseScope, fail, originOf } from './scope.ts';
import { bindOnSpark } from './spark-calls.ts';
import { isTimeWindow, resolveTimeWindow } from './time-windows.ts';
import { resolveWindow } from './windows.ts';

export function isGenerator(node: ast.Expression, scope: ClauseScope): node is ast.Call {
  if (node.kind !== 'call' || [...GROUPING_FUNCTIONS, INPUT_FILE_NAME].includes(node.name) || isTimeWindow(node, scope))
    return false;
  return findFunction(node, scope).kind === 'generator';
}

export function resolveCall(node: ast.Call, scope: ClauseScope): Expression {
  const origin = originOf(scope, node);
  if (GROUPING_FUNCTIONS.includes(node.name) && !jobFunctionOf(node, scope)) {
    checkClauses(node, undefined, scope);
    return resolveGrouping(node, scope);
  }
  if (isTimeWindow(node, scope)) return resolveTimeWindow(node, scope);
  const namesFile = node.name === INPUT_FILE_NAME && node.args.length === 0 && !jobFunctionOf(node, scope);
  const fileName = namesFile ? resolveInputFileName(origin, scope) : undefined;
  if (fileName) return fileName;
  const definition = findFunction(node, scope);
  checkClauses(node, definition, scope);
  if (definition.kind === 'generator') {
    const nested = scope.clause === 'SELECT';
    const errorClass = `UNSUPPORTED_GENERATOR.${nested ? 'NESTED_IN_EXPRESSIONS' : 'OUTSIDE_SELECT'}`;
    const message = `${node.name}() gives rows, so it cannot stand ${nested ? 'inside an expression' : `in ${scope.clause}`}.`;
    fail(origin, errorClass, message, 'Select it as a column of its own first.');
  }
  if (definition.kind !== 'scalar') {
    if (node.over) return resolveWindow(node, node.over, definition, scope);
    if (definition.kind === 'aggregate') return resolveAggregate(node, definition, scope);
    fail(origin, 'WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE', `${node.name}() needs an OVER clause.`);
  }

  const site = siteOf(node, scope, definition.lambdas);
  if (node.syntax === 'unknown' && !['boolean', 'void'].includes(site.args[0]!.type.kind)) {
    fail(origin, 'DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE', 'IS UNKNOWN tests a boolean.', 'Write IS NULL.');
  }
  const field = node.name === '[]' ? fieldBySubscript(node, site.args, scope) : undefined;
  if (field) return field;
  const spelling = spellingByTypes(node.name, site.args);
  if (spelling) scope.spellings.set(node, spelling);
  const onSpark = (): Expression => {
    const { call, type, volatile } = bindOnSpark(node, site, scope);
    return { kind: 'call', ...call, type, volatile, sparkOnly: true, origin };
  };
  const bound = bindAnywhere(node, scope, () => bindSpecialTypes(site, definition.bind), onSpark);
  if ('kind' in bound) return bound;
  return { kind: 'call', name: node.name, ...bound, ...(definition.volatile && { volatile: true }), origin };
}

/** `s['name']` is another spelling of `s.name`. */
function fieldBySubscript(node: ast.Call, [input, key]: readonly Expression[], scope: ClauseScope) {
  if (input?.type.kind === 'void') return input;
  if (input && !isNested(input.type))
    fail(originOf(scope, node), 'INVALID_EXTRACT_BASE_FIELD_TYPE', `A ${typeName(input.type)} has no elements.`);
  if (!input || !key || !fieldsOf(input.type) || (input.type.kind === 'array' && key.type.kind !== 'string')) return;
  const { at } = node.args[1]!;
  const text = constantOf(key)?.value;
  if (typeof text !== 'string') {
    fail(originOf(scope, { at }), 'INVALID_EXTRACT_FIELD_TYPE', 'The name of a field must be a constant string.');
  }
  scope.spellings.set(node, `.${text}`);
  return resolveMember(input, { text, at }, scope);
}
