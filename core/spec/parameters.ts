import * as z from 'zod';
import { JobError, type Place, SpecError } from '../errors.ts';
import { suggest } from '../nearest-name.ts';
import { formatWithPattern } from '../sql/datetime/pattern.ts';
import type { Literal } from '../sql/expression.ts';
import type { SessionClock } from '../sql/functions/definition.ts';
import { defineField } from '../steps/fields.ts';
import {
  entryOf,
  isBlank,
  type Written,
  type WrittenEntry,
  type WrittenMap,
  type WrittenScalar,
} from '../steps/written.ts';
import type { Substitute } from './expansion.ts';
import {
  impliedType,
  PARAMETER_TYPES,
  type ParameterTypeName,
  type ParameterValue,
  parseParameter,
} from './parameter-values.ts';
import type { Reader } from './reader.ts';
import { variablesIn } from './references.ts';
import { urlPasswords } from './secrets.ts';
import { subjectAt } from './value-faults.ts';

export type GivenParameters = Readonly<Record<string, string | number | boolean>>;

const defaultValue = defineField<WrittenScalar>({
  expects: 'a value',
  shapes: ['scalar'],
  jsonSchema: { type: ['string', 'number', 'boolean'] },
  read: (written) => written as WrittenScalar,
});

const longForm = z.strictObject({
  type: z
    .enum(Object.keys(PARAMETER_TYPES) as ParameterTypeName[])
    .optional()
    .describe('Follows from the default, or is string.'),
  default: defaultValue.optional().describe('Without one, every run must give the parameter a value.'),
  description: z.string().optional().describe('Shown when the value is missing.'),
});

export const parameterDeclaration = z.union([defaultValue, longForm]).optional();

interface Resolved {
  readonly type: ParameterTypeName;
  readonly value?: ParameterValue;
}

interface ParameterContext {
  readonly reader: Reader;
  readonly given: GivenParameters;
  readonly offline: boolean;
  /** Asked for each value, since the time zone may itself come from a parameter. */
  session(): SessionClock;
}

/** A job's parameters. Each is resolved when it is first used, so a default may use any other. */
export class Parameters {
  /** Those whose value is a default that holds a variable. */
  readonly fromVariables = new Set<string>();
  private readonly declared = new Map<string, WrittenEntry>();
  /** A parameter is `undefined` while it is being resolved. */
  private readonly resolved = new Map<string, Resolved | undefined>();

  constructor(
    section: WrittenMap | undefined,
    private readonly context: ParameterContext,
  ) {
    const { faults } = context.reader;
    for (const entry of section?.entries ?? []) {
      const name = entry.key.text;
      this.declared.set(name, entry);
      if (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name)) continue;
      const hint = 'Use letters, digits and _, and start with a letter, so that SQL can read it as :name.';
      faults.push({ message: `"${name}" cannot name a parameter.`, place: entry.key.place(), hint });
    }
    for (const name of Object.keys(context.given).filter((each) => !this.declared.has(each))) {
      faults.push({ message: `The job has no parameter "${name}".`, hint: this.hintFor(name) });
    }
  }

  /** Every parameter's value. One that has none gets a stand-in, and is named in `unset`. */
  all(): { params: Map<string, Literal>; texts: Map<string, string>; unset: Set<string> } {
    const params = new Map<string, Literal>();
    const texts = new Map<string, string>();
    const unset = new Set<string>();
    for (const [name, entry] of this.declared) {
      const { type, value } = this.resolve(entry);
      if (value) texts.set(name, value.text);
      else unset.add(name);
      params.set(name, (value ?? this.standIn(type)).literal);
    }
    return { params, texts, unset };
  }

  substitute(name: string, pattern: string | undefined, place: () => Place): Substitute {
    const entry = this.declared.get(name);
    if (!entry) {
      const variable = /^[A-Z][A-Z\d_]*$/.test(name)
        ? `For an environment variable, write \${env.${name}}.`
        : undefined;
      const space = name.includes('.')
        ? suggest(
            name,
            ['env', 'secret'].map((each) => name.replace(/^[^.]*/, each)),
          )
        : undefined;
      throw new SpecError(`Unknown parameter "${name}".`, {
        place: place(),
        hint: variable ?? space ?? this.hintFor(name),
      });
    }
    if (this.resolved.has(name) && !this.resolved.get(name)) {
      throw new SpecError(`The default of parameter "${name}" depends on itself.`, { place: place() });
    }
    const { type, value } = this.resolve(entry);
    if (pattern === undefined) return value ?? {};
    const text = this.format(name, value ?? this.standIn(type), pattern, place);
    return value ? { text } : {};
  }

  private format(name: string, { literal }: ParameterValue, pattern: string, place: () => Place): string {
    if (literal.type.kind !== 'date' && literal.type.kind !== 'timestamp') {
      throw new SpecError(
        `Only a date or a timestamp takes a pattern, and parameter "${name}" is of type ${literal.type.kind}.`,
        {
          place: place(),
          hint: `To make it a date, declare it as ${name}: {type: date}.`,
        },
      );
    }
    try {
      return formatWithPattern(literal.value, literal.type, pattern, this.context.session().timeZone);
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      throw new SpecError(error.diagnostics.map((fault) => ({ ...fault, place: place() })));
    }
  }

  private hintFor(name: string): string {
    return suggest(name, this.declared.keys()) ?? 'Declare it under "params".';
  }

  private standIn(type: ParameterTypeName): ParameterValue {
    return parseParameter(type, PARAMETER_TYPES[type].standIn, this.context.session())!;
  }

  private resolve(entry: WrittenEntry): Resolved {
    const name = entry.key.text;
    let resolved = this.resolved.get(name);
    if (!resolved) {
      this.resolved.set(name, undefined);
      resolved = this.evaluate(entry);
      this.resolved.set(name, resolved);
    }
    return resolved;
  }

  private evaluate({ key, value: written }: WrittenEntry): Resolved {
    const { reader, given, offline } = this.context;
    const name = key.text;
    const subject = subjectAt(key, `parameter "${name}"`);
    // The default is read apart from the rest, since a variable in it matters only if the default is used.
    const long = written.kind === 'map' ? written : undefined;
    const rest =
      long && !reader.isSpoilt(long)
        ? { ...long, entries: long.entries.filter((each) => each.key.text !== 'default') }
        : long;
    const declaration = reader.read(longForm.optional(), rest, subject);
    const source: Written | undefined = long ? entryOf(long, 'default')?.value : written;
    const fallback = reader.read(defaultValue.optional(), source && isNull(source) ? undefined : source, subject);

    const scalar = fallback.state === 'read' ? fallback.value : undefined;
    const { type = scalar ? impliedType(scalar) : 'string', description } =
      (declaration.state === 'read' && declaration.value) || {};
    if (declaration.state !== 'read') {
      if (declaration.state === 'unset' && !offline) reader.faults.push(...declaration.missing);
      return { type: 'string' };
    }
    const parse = (text: string, what: string, place: Place) => {
      reader.expander.keepSecret(...urlPasswords(text));
      const value = parseParameter(type, text, this.context.session());
      if (!value)
        reader.faults.push({ message: `${what} must be ${PARAMETER_TYPES[type].expects}, but is "${text}".`, place });
      return value;
    };

    const byDefault = scalar && parse(scalar.text, `The default of parameter "${name}"`, scalar.place());
    if (Object.hasOwn(given, name))
      return { type, value: parse(String(given[name]), `Parameter "${name}"`, key.place()) };
    if (source && variablesIn(source).length > 0) this.fromVariables.add(name);
    if (!offline && fallback.state === 'unset') reader.faults.push(...fallback.missing);
    if (!offline && fallback.state === 'read' && !scalar) {
      const message = `Parameter "${name}" has no value${description ? `: ${description}` : '.'}`;
      reader.faults.push({ message, place: key.place(), hint: `Pass --param ${name}=VALUE, or give it a default.` });
    }
    return { type, value: byDefault };
  }
}

const isNull = (written: Written): boolean =>
  isBlank(written) || (written.kind === 'scalar' && written.type === 'null');
