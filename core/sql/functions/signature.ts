import { coerce, commonType, implicitCast, isOrderable } from '../coercion.ts';
import { constantOf } from '../constant.ts';
import type { Datum } from '../datum.ts';
import type { Expression } from '../expression.ts';
import type { AggregateLowering, Lowering, Script } from '../lowering.ts';
import { arrayOf, type DataType, DOUBLE, INT, isIntegral, isNumeric, sameType, typeName, VOID } from '../types.ts';
import type { AggregateFunction, AggregateSite, Binding, CallSite, ScalarFunction } from './definition.ts';

/** What one argument may be. A plain `DataType` stands for itself and whatever Spark casts to it implicitly. */
export type Parameter = DataType | Rule;

export interface Rule {
  /** Completes "must be ...". */
  readonly expects: string;
  readonly count?: 'optional' | 'repeated';
  /** The argument after coercion, if it fits. */
  accept(arg: Expression): Expression | undefined;
}

/** The coerced arguments of a list of parameters. Those that may be left out may be undefined. */
export type Arguments<Parameters extends readonly Parameter[]> = readonly Expression[] & {
  readonly [Index in keyof Parameters & `${number}`]: Parameters[Index] extends { count: string }
    ? Expression | undefined
    : Expression;
};

function ruleOf(parameter: Parameter): Rule {
  if ('accept' in parameter) return parameter;
  return { expects: typeName(parameter), accept: (arg) => implicitCast(arg, parameter) };
}

/** Any type that passes the test. NULL, and whatever else is listed in `from`, is cast to `fallback`. */
export function typesWhere(
  expects: string,
  test: (type: DataType) => boolean,
  fallback?: DataType,
  from: readonly DataType['kind'][] = [],
): Rule {
  return {
    expects,
    accept(arg) {
      if (test(arg.type)) return arg;
      return fallback && (arg.type.kind === 'void' || from.includes(arg.type.kind)) ? coerce(arg, fallback) : undefined;
    },
  };
}

export const ANY = typesWhere('any value', () => true);
export const ORDERABLE = typesWhere('a type that can be ordered', (type) => isOrderable(type));
export const NUMERIC = typesWhere('a number', isNumeric, DOUBLE, ['string']);
export const INTEGRAL = typesWhere('a whole number', isIntegral, INT);
export const ARRAY = typesWhere('an array', (type) => type.kind === 'array');
export const ARRAY_OR_NULL = typesWhere('an array', (type) => type.kind === 'array', arrayOf(VOID));
export const MAP = typesWhere('a map', (type) => type.kind === 'map');

/** This type or NULL, for the functions whose arguments Spark does not cast. */
export const exactly = (type: DataType): Rule => typesWhere(typeName(type), (given) => sameType(given, type), type);

/** An argument that already fits one choice stays as it is. Any other is cast to the first choice that takes it. */
export function oneOf(...choices: readonly Parameter[]): Rule {
  const rules = choices.map(ruleOf);
  return {
    expects: rules.map((rule) => rule.expects).join(' or '),
    accept(arg) {
      const fits = rules.flatMap((rule) => rule.accept(arg) ?? []);
      return fits.find((fit) => sameType(fit.type, arg.type)) ?? fits[0];
    },
  };
}

export const optional = (parameter: Parameter) => ({ ...ruleOf(parameter), count: 'optional' as const });

/** Any number of arguments, or none. It comes last. */
export const repeated = (parameter: Parameter) => ({ ...ruleOf(parameter), count: 'repeated' as const });

function arityOf(rules: readonly Rule[]): [least: number, most: number] {
  return [rules.filter((rule) => !rule.count).length, rules.at(-1)?.count === 'repeated' ? Infinity : rules.length];
}

export function wrongCount(site: CallSite, expected: string): never {
  const noun = expected === '1' || expected === 'at least 1' ? 'argument' : 'arguments';
  return site.reject(
    'WRONG_NUM_ARGS.WITHOUT_SUGGESTION',
    `${site.name} takes ${expected} ${noun}, not ${site.args.length}.`,
  );
}

export function wrongType(site: CallSite, position: number, expects: string): never {
  const given = typeName(site.args[position]!.type);
  return site.reject(
    'DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE',
    `Argument ${position + 1} of ${site.name} must be ${expects}, but it is ${given}.`,
  );
}

/** Checks the number and the types of a call's arguments, and coerces them. */
export function bindArguments<const Parameters extends readonly Parameter[]>(
  site: CallSite,
  parameters: Parameters,
): Arguments<Parameters> {
  const rules = parameters.map(ruleOf);
  const [least, most] = arityOf(rules);
  if (site.args.length < least || site.args.length > most) {
    wrongCount(site, least === most ? `${least}` : most === Infinity ? `at least ${least}` : `${least} to ${most}`);
  }
  const args: readonly Expression[] = site.args.map((arg, position) => {
    const rule = rules[position] ?? rules.at(-1)!;
    return rule.accept(arg) ?? wrongType(site, position, rule.expects);
  });
  return args as Arguments<Parameters>;
}

/** Casts the expressions to the one type that holds them all. */
export function unify(site: CallSite, args: readonly Expression[]): { args: Expression[]; type: DataType } {
  const types = args.map((arg) => arg.type);
  const type =
    (types.length === 0 ? VOID : commonType(types, site)) ??
    site.reject(
      'DATATYPE_MISMATCH.DATA_DIFF_TYPES',
      `The arguments of ${site.name} must be of one type, but they are ${types.map(typeName).join(', ')}.`,
    );
  return { args: args.map((arg) => coerce(arg, type)), type };
}

/** The value of an argument that Spark itself wants to be a constant. */
export function requireConstant(site: CallSite, arg: Expression, role: string): Datum {
  const value = constantOf(arg)?.value;
  if (value !== undefined) return value;
  if (isFoldable(arg)) site.refuse(`${site.name} with a computed ${role}`);
  return notFoldable(site, role);
}

/** For a constant whose value is not needed before the run. */
export function requireFoldable(site: CallSite, arg: Expression | undefined, role: string): void {
  if (arg && !isFoldable(arg)) notFoldable(site, role);
}

const notFoldable = (site: CallSite, role: string): never =>
  site.reject('DATATYPE_MISMATCH.NON_FOLDABLE_INPUT', `The ${role} of ${site.name} must be a constant.`);

function isFoldable(expression: Expression): boolean {
  if (expression.kind === 'call') return !expression.volatile && expression.args.every(isFoldable);
  return expression.kind === 'cast' || expression.kind === 'field'
    ? isFoldable(expression.input)
    : expression.kind === 'literal';
}

/** A call's type and lowering, given its coerced arguments. It has `args` only if the function changes them further. */
export type BindingResult<Lower = Lowering> = Omit<Binding<Lower>, 'args'> & { readonly args?: readonly Expression[] };

/** A function whose type or lowering depends on its arguments. */
export function define<const Parameters extends readonly Parameter[]>(
  parameters: Parameters,
  bind: (args: Arguments<Parameters>, site: CallSite) => BindingResult | Expression,
  traits: Omit<ScalarFunction, 'kind' | 'bind'> = {},
): ScalarFunction {
  return {
    kind: 'scalar',
    ...traits,
    bind(site) {
      const args = bindArguments(site, parameters);
      const outcome = bind(args, site);
      return 'kind' in outcome ? outcome : { args, ...outcome };
    },
  };
}

/** A result type, or `'same'` for that of the first argument. */
export type Returns = DataType | 'same';

const resultType = (returns: Returns, args: readonly Expression[]): DataType =>
  returns === 'same' ? args[0]!.type : returns;

/** A function with one lowering. A name in its place is DuckDB's function of the same arguments and meaning. */
export function scalar(
  parameters: readonly Parameter[],
  returns: Returns,
  lowering: Lowering | string,
): ScalarFunction {
  const lower: Lowering = typeof lowering === 'string' ? (args) => `${lowering}(${args.join(', ')})` : lowering;
  return define(parameters, (args) => ({ type: resultType(returns, args), lower }));
}

/** A function computed in JavaScript. A NULL argument gives NULL. */
export function scripted(parameters: readonly Parameter[], returns: Returns, run: Script['run']): ScalarFunction {
  return define(parameters, (args) => byScript(args, resultType(returns, args), run), { scripted: true });
}

/** The outcome for one case of a function that has to be computed in JavaScript. */
export function byScript(args: readonly Expression[], returns: DataType, run: Script['run']): Binding {
  const script: Script = { parameters: args.map((arg) => arg.type), returns, run };
  return { args, type: returns, lower: (values, emit) => emit.script(script, ...values) };
}

/** Picks a definition by the number of arguments. */
export function byArity(forms: Readonly<Record<number, ScalarFunction>>): ScalarFunction {
  return {
    kind: 'scalar',
    scripted: Object.values(forms).some((form) => form.scripted),
    bind: (site) => (forms[site.args.length] ?? wrongCount(site, Object.keys(forms).join(' or '))).bind(site),
  };
}

/** Picks a definition by the type of the first argument. */
export function byType(
  forms: Readonly<Partial<Record<DataType['kind'], ScalarFunction>>>,
  otherwise: ScalarFunction,
): ScalarFunction {
  return {
    kind: 'scalar',
    scripted: [otherwise, ...Object.values(forms)].some((form) => form.scripted),
    bind: (site) => (forms[site.args[0]?.type.kind ?? 'void'] ?? otherwise).bind(site),
  };
}

/** An aggregate or window function whose type or lowering depends on its arguments. */
export function defineAggregate<const Parameters extends readonly Parameter[]>(
  parameters: Parameters,
  bind: (args: Arguments<Parameters>, site: AggregateSite) => BindingResult<AggregateLowering>,
  traits: Partial<Omit<AggregateFunction, 'bind'>> = {},
): AggregateFunction {
  return {
    kind: 'aggregate',
    ...traits,
    bind(site) {
      const args = bindArguments(site, parameters);
      return { args, ...bind(args, site) };
    },
  };
}

/** An aggregate with one lowering, or the name of DuckDB's aggregate of the same meaning. */
export function aggregate(
  parameters: readonly Parameter[],
  returns: Returns,
  lowering: AggregateLowering | string,
): AggregateFunction {
  const lower: AggregateLowering =
    typeof lowering === 'string' ? (args, emit) => emit.aggregate(lowering, args) : lowering;
  return defineAggregate(parameters, (args) => ({ type: resultType(returns, args), lower }));
}
