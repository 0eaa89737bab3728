import { SpecError, suggest } from '../../../core/kit.ts';

/** Gives nothing for a value that cannot be honoured. */
export type UrlParameter<Settings> = (value: string) => Settings | undefined;

/** For values that ask for what is done anyway. */
export const only = (values: RegExp) => (value: string) => (values.test(value) ? {} : undefined);

/** A parameter that would have no effect here is an error. */
export function readUrlParameters<Settings extends object>(
  parameters: ReadonlyMap<string, UrlParameter<Settings>>,
  query: Iterable<readonly [name: string, value: string]>,
): Partial<Settings> {
  const settings: Partial<Settings> = {};
  for (const [name, value] of query) {
    const parameter = parameters.get(name);
    if (!parameter) {
      const known = [...parameters.keys()];
      throw new SpecError(`The URL parameter "${name}" is not supported.`, {
        hint: suggest(name, known) ?? `Remove it. The parameters are ${known.join(', ')}.`,
      });
    }
    const setting = parameter(value);
    if (!setting) throw new SpecError(`The URL parameter "${name}" does not support the value "${value}".`);
    Object.assign(settings, setting);
  }
  return settings;
}
