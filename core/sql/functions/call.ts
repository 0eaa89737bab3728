import { SpecError } from '../../errors.ts';
import type { Expression } from '../expression.ts';
import { Refusal } from '../refusal.ts';
import type { CallSite, SessionClock } from './definition.ts';
import { lookupFunction } from './index.ts';
import { bindSpecialTypes } from './special-types.ts';

/** Builds a call of a scalar function or an operator from resolved arguments, where there is no SQL text. */
export function callFunction(
  name: string,
  args: readonly Expression[],
  session: SessionClock,
  argNames: CallSite['argNames'] = args.map((arg) => (arg.kind === 'column' ? arg.name : undefined)),
): Expression {
  const definition = lookupFunction(name);
  if (definition?.kind !== 'scalar') throw new Error(`${name} is not a scalar function`);
  const site: CallSite = {
    timeZone: session.timeZone,
    now: session.now,
    nonAnsi: session.nonAnsi,
    name: name.toLowerCase(),
    args,
    argNames,
    lambdaArity: () => undefined,
    lambda() {
      throw new Error(`${name} takes a lambda, which needs SQL text`);
    },
    reject(errorClass, message) {
      throw new SpecError(message, { errorClass });
    },
    refuse(what) {
      throw new Refusal(`The local engine cannot run ${what}.`, { hint: 'Spark can: run the job with --master.' });
    },
  };
  const bound = bindSpecialTypes(site, definition.bind);
  return 'kind' in bound ? bound : { kind: 'call', name: site.name, volatile: definition.volatile, ...bound };
}
