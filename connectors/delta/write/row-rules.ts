// CHECK constraints, invariants and generated columns. A table states them in Spark SQL, which the job's engine runs.

import {
  backticks,
  isNested,
  JobError,
  placedText,
  RunError,
  sameName,
  sparkNull,
  type Table,
  typeDdl,
  type Workspace,
} from '../../../core/kit.ts';
import type { Properties } from '../log/actions.ts';
import { type DeltaField, type DeltaStruct, fromDeltaType } from '../log/schema.ts';
import { fieldsIn } from './table-rules.ts';

export interface RowRule {
  /** Completes "A row breaks ...". */
  readonly title: string;
  /** As the table has it. */
  readonly expression: string;
  /** The column whose value the expression is. Without one, the expression must be true. */
  readonly generates?: DeltaField;
}

const CONSTRAINT = 'delta.constraints.';

export const isGenerated = ({ metadata }: DeltaField): boolean =>
  metadata?.['delta.generationExpression'] !== undefined;

export function rowRulesOf(schema: DeltaStruct, configuration: Properties = {}): RowRule[] {
  const rules: RowRule[] = [];
  for (const [key, expression] of Object.entries(configuration)) {
    if (key.toLowerCase().startsWith(CONSTRAINT))
      rules.push({ title: `the CHECK constraint ${key.slice(CONSTRAINT.length)}`, expression });
  }
  for (const field of fieldsIn(schema)) {
    const { 'delta.invariants': invariant, 'delta.generationExpression': value } = field.metadata ?? {};
    if (invariant !== undefined)
      rules.push({ title: `the invariant of ${field.name}`, expression: invariantText(String(invariant)) });
    if (value !== undefined)
      rules.push({ title: `the generated column ${field.name}`, expression: String(value), generates: field });
  }
  return rules;
}

/** What is not in the known form is left as it is, and so is refused as SQL. */
function invariantText(json: string): string {
  try {
    return JSON.parse(json).expression.expression ?? json;
  } catch {
    return json;
  }
}

/** The line break ends a comment that the expression may have. */
const operand = ({ expression }: RowRule) => `(${expression}\n)`;

const generated = (rule: RowRule) => `CAST(${operand(rule)} AS ${typeDdl(fromDeltaType(rule.generates!.type))})`;

/** The rows with the generated columns that they lack. Fails if one breaks a rule. `rows` must be stored. */
export async function followRules(
  workspace: Workspace,
  rows: Table,
  { fields }: DeltaStruct,
  rules: readonly RowRule[],
  location: string,
): Promise<Table> {
  const given = (field: DeltaField) => rows.schema.find(({ name }) => sameName(name, field.name));
  const select = (from: Table, value: (field: DeltaField) => string) => {
    const items = fields.map((field) => `${value(field)} AS ${backticks(field.name)}`);
    return workspace.query(`SELECT ${items.join(', ')} FROM written`, { written: from });
  };
  const typed = select(rows, (field) => {
    const [own, type] = [given(field), fromDeltaType(field.type)];
    if (!own) return sparkNull(type);
    // A cast would match the fields of structs by position.
    return isNested(own.type) ? backticks(own.name) : `CAST(${backticks(own.name)} AS ${typeDdl(type)})`;
  });
  for (const rule of rules) requireComputable(workspace, typed, rule, location);
  const filled = select(typed, (field) => {
    const rule = !given(field) && rules.find(({ generates }) => generates === field);
    return rule ? generated(rule) : backticks(field.name);
  });
  for (const rule of rules)
    if (!rule.generates || given(rule.generates)) await requireFollowed(workspace, filled, rule, location);
  return filled;
}

function requireComputable(workspace: Workspace, rows: Table, { title, expression }: RowRule, location: string): void {
  try {
    workspace.withCondition(rows, placedText(expression, location));
  } catch (cause) {
    if (!(cause instanceof JobError)) throw cause;
    const reason = cause.diagnostics[0]!.message;
    throw new RunError(`Cannot write to ${location}: ${title}, ${expression}, cannot be computed: ${reason}`, {
      cause,
    });
  }
}

/** As in Delta, and unlike in standard SQL, a condition that is NULL is broken. */
async function requireFollowed(workspace: Workspace, rows: Table, rule: RowRule, location: string): Promise<void> {
  const { title, expression, generates } = rule;
  const condition = generates ? `${backticks(generates.name)} <=> ${generated(rule)}` : operand(rule);
  const words = expression.toLowerCase().split(/[^\p{L}\p{N}_]+/u);
  const shown = rows.schema.filter(({ name }) => name === generates?.name || words.includes(name.toLowerCase()));
  const texts = shown.map(({ name }, index) => `left(CAST(${backticks(name)} AS STRING), 80) AS text${index}`);
  const search = `SELECT ${[...texts, 'true AS found'].join(', ')} FROM written WHERE (${condition}) IS NOT TRUE LIMIT 1`;
  const [row] = await workspace.all(workspace.query(search, { written: rows }));
  if (!row) return;
  const values = shown.map(({ name }, index) => ` ${name} is ${row[index] ?? 'NULL'}.`).join('');
  throw new RunError(`Cannot write to ${location}: a row breaks ${title}, ${expression}.${values}`, {
    errorClass: 'DELTA_VIOLATE_CONSTRAINT_WITH_VALUES',
  });
}
