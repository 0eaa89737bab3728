import type * as ast from '../ast.ts';
import { STRING, VOID } from '../types.ts';
import { jobFunctionOf } from './job-functions.ts';
import { sameName } from './names.ts';
import { fail, originOf, type Scope } from './scope.ts';

type Parameter = readonly [name: string, fallback?: string | null];

const each = (names: string, ...parameters: Parameter[]) => names.split(' ').map((name) => [name, parameters] as const);

/** Few of Spark's functions have names for their parameters. */
const PARAMETERS = new Map([
  ...each('explode explode_outer posexplode posexplode_outer', ['collection']),
  ...each('inline inline_outer variant_explode variant_explode_outer', ['input']),
  ...each('mask', ['str'], ['upperChar', 'X'], ['lowerChar', 'x'], ['digitChar', 'n'], ['otherChar', null]),
]);

/** The same call with each `name => value` in its position, if the function's parameters are known. */
export function positional(node: ast.Call, scope: Scope): ast.Call {
  const parameters = PARAMETERS.get(node.name);
  const first = node.args.findIndex(({ kind }) => kind === 'keyword');
  if (!parameters || first < 0 || jobFunctionOf(node, scope)) return node;
  const given: (ast.Argument | undefined)[] = node.args.slice(0, first);
  for (const arg of node.args.slice(first)) {
    const origin = originOf(scope, arg);
    if (arg.kind !== 'keyword') fail(origin, 'UNEXPECTED_POSITIONAL_ARGUMENT', 'Named arguments must come last.');
    const { text } = arg.name;
    const position = parameters.findIndex(([name]) => sameName(name, text));
    if (position < 0) {
      const hint = `Its parameters are ${parameters.map(([name]) => name).join(', ')}.`;
      fail(origin, 'UNRECOGNIZED_PARAMETER_NAME', `${node.name}() has no parameter "${text}".`, hint);
    }
    if (given[position]) fail(origin, 'DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT', `"${text}" is given twice.`);
    given[position] = arg.value;
  }
  const omitted = ([name, value]: Parameter): ast.Literal =>
    value === undefined
      ? fail(originOf(scope, node), 'REQUIRED_PARAMETER_NOT_FOUND', `${node.name}() needs "${name}".`)
      : { kind: 'literal', value, type: value === null ? VOID : STRING, at: node.at };
  return { ...node, args: parameters.map((parameter, position) => given[position] ?? omitted(parameter)) };
}

export const unnamed = (argument: ast.Argument): ast.Expression => (isNamed(argument) ? argument.value : argument);

export const isNamed = (argument: ast.Argument): argument is ast.NamedArgument =>
  argument.kind === 'alias' || argument.kind === 'keyword';
