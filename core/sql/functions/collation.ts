import { collationNamed } from '../collation.ts';
import { quote } from '../duckdb/syntax.ts';
import { BINARY_COLLATION, STRING, type StringType } from '../types.ts';
import type { Family } from './definition.ts';
import { define, requireConstant } from './signature.ts';

export const collation: Family = {
  collate: define([STRING, STRING], ([, given], site) => {
    const written = String(requireConstant(site, given, 'collation'));
    const name =
      collationNamed(written) ?? site.reject('COLLATION_INVALID_NAME', `The collation ${written} is not known.`);
    return { type: { kind: 'string', collation: name }, lower: ([text]) => text! };
  }),
  collation: define([STRING], ([{ type }]) => ({
    type: STRING,
    lower: () => quote(`SYSTEM.BUILTIN.${(type as StringType).collation ?? BINARY_COLLATION}`),
  })),
};
