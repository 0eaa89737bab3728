import * as z from 'zod';
import { builtinConnectors } from '../../connectors/index.ts';
import { defineConnector } from '../../core/connector/released.ts';
import { adaptConnector } from '../../core/connector/released-adapter.ts';
import { INT } from '../../core/sql/types.ts';
import { schemaText } from '../../core/steps/fields.ts';

/** The built-in connectors and a user's own, whose schema is on a server. `asked` lists the sources asked for theirs. */
export function withServer(source = () => ({})) {
  const asked = [];
  const server = defineConnector({
    name: 'server',
    summary: 'A table on a server.',
    keys: ['url'],
    claims: ({ url }) => String(url).startsWith('server://'),
    source: {
      options: z.strictObject({
        url: z.string(),
        pin: z.string().optional().meta({ secret: true }),
        schema: schemaText.optional(),
        retries: z.int().nonnegative().optional(),
        tls: z.boolean().optional(),
      }),
      example: 't: {url: "server://db/t"}',
      open: ({ url }, { name }) => ({
        location: url,
        needsServer: true,
        describe: () => ({}),
        async schema() {
          asked.push(name);
          return [{ name: 'id', type: INT }];
        },
        ...source(name),
      }),
    },
  });
  return { connectors: [...builtinConnectors, adaptConnector(server)], asked };
}
