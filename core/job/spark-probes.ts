import type { Cluster } from '../connector/cluster.ts';
import { SparkFailure } from '../engines/spark/connect/failure.ts';
import { ExpressionPrinter } from '../engines/spark/print/expression.ts';
import { Names } from '../engines/spark/print/names.ts';
import { type Diagnostic, RunError } from '../errors.ts';
import { sameExpression } from '../sql/analyser/equality.ts';
import type { SparkFunctions, SparkQuestion, SparkTyping } from '../sql/analyser/index.ts';
import { type Column, type Expression, mapOperands, newColumn, someExpression } from '../sql/expression.ts';
import { sparkNull } from '../sql/spark/syntax.ts';
import { VOID } from '../sql/types.ts';

/** A call over a row of the right types. */
interface Probe {
  readonly name: string;
  readonly call: string;
  readonly from: string;
}

/** Spark has no request that tells what a function is, but its objection to one inside an aggregate does. */
const OBJECTIONS: Readonly<Record<string, Omit<SparkTyping, 'columns'>>> = {
  AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION: { kind: 'scalar', volatile: true },
  NESTED_AGGREGATE_FUNCTION: { kind: 'aggregate', volatile: false },
  WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE: { kind: 'window', volatile: false },
  'UNSUPPORTED_GENERATOR.NESTED_IN_EXPRESSIONS': { kind: 'generator', volatile: false },
};

/** The analyser cannot wait, so its questions are noted here, and their answers kept for its next attempt. */
export class SparkProbes implements SparkFunctions {
  readonly #kinds = new Map<string, SparkTyping['kind']>();
  readonly #answers = new Map<string, SparkTyping | Diagnostic>();
  readonly #unasked = new Map<string, Probe>();

  get pending(): boolean {
    return this.#unasked.size > 0;
  }

  kindOf(name: string): SparkTyping['kind'] | undefined {
    return this.#kinds.get(name);
  }

  answer(question: SparkQuestion): SparkTyping | Diagnostic | undefined {
    const probe = probeOf(question);
    const key = `${probe.call} ${probe.from}`;
    const answer = this.#answers.get(key);
    if (!answer) this.#unasked.set(key, probe);
    return answer;
  }

  async ask(cluster: Cluster): Promise<void> {
    for (const [key, probe] of this.#unasked) {
      const answer = await typingOf(probe, cluster);
      if ('kind' in answer) this.#kinds.set(probe.name, answer.kind);
      this.#answers.set(key, answer);
      this.#unasked.delete(key);
    }
  }
}

async function typingOf({ call, from }: Probe, cluster: Cluster): Promise<SparkTyping | Diagnostic> {
  const analyse = (value: string) => cluster.schemaOf(`SELECT ${value} ${from}`).catch(objectionIn);
  const [nested, alone] = await Promise.all([analyse(`max(${call} IS NULL)`), analyse(call)]);
  const nature =
    'message' in nested ? OBJECTIONS[nested.errorClass ?? ''] : { kind: 'scalar' as const, volatile: false };
  const columns = nature?.kind === 'window' ? await analyse(`${call} OVER (ORDER BY position)`) : alone;
  if ('message' in columns) return columns;
  return nature ? { ...nature, columns } : (nested as Diagnostic);
}

/** A lost connection says nothing about the call. */
function objectionIn(error: unknown): Diagnostic {
  const [fault] = error instanceof RunError ? error.diagnostics : [];
  if (fault && (error instanceof SparkFailure || fault.errorClass)) return fault;
  throw error;
}

/** Constants stay, since a type may depend on their value. Every other argument becomes a column. */
function probeOf(question: SparkQuestion): Probe {
  const standIns = new Map<Expression, Column>();
  function standIn(value: Expression): Expression {
    if (value.kind === 'lambda') return mapOperands(value, standIn);
    if (!someExpression(value, varies)) return value;
    // With DISTINCT, Spark wants the key of WITHIN GROUP to be the argument itself.
    const same = [...standIns.keys()].find((other) => sameExpression(other, value)) ?? value;
    if (!standIns.has(same))
      standIns.set(same, newColumn({ name: 'name' in value ? value.name : 'value', type: value.type }));
    return standIns.get(same)!;
  }
  const { name, distinct = false, ignoreNulls = false } = question;
  const untyped = { ...question, args: question.args.map(standIn), type: VOID, lower: () => '' };
  const orderBy = question.orderBy?.map((key) => ({ ...key, expression: standIn(key.expression) }));

  const printer = new ExpressionPrinter(new Names(['position']), () => '');
  const call = orderBy
    ? printer.aggregate({ ...untyped, distinct, ignoreNulls, orderBy })
    : printer.print({ ...untyped, kind: 'call' });
  const columns = [...standIns.values()].map((column) => `, ${sparkNull(column.type)} AS ${printer.print(column)}`);
  return { name, call, from: `FROM (SELECT 0 AS position${columns.join('')})` };
}

function varies(node: Expression): boolean {
  if (node.kind === 'call') return node.volatile === true || node.job !== undefined;
  return node.kind === 'column' || node.kind === 'variable' || node.kind === 'subquery';
}
