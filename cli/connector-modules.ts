import { basename } from 'node:path';
import type { Connector } from '../core/connector/connector.ts';
import { adaptConnector } from '../core/connector/released-adapter.ts';
import { SpecError } from '../core/errors.ts';
import { importModules } from '../core/job/bundle.ts';
import type { NamedModule } from '../core/spec/code-sections.ts';

/** The connectors that the modules under a spec's `connectors` export, by any name. */
export async function importConnectors(modules: readonly NamedModule[]): Promise<Connector[]> {
  const imported = await importModules(modules, await import('../core/kit.ts'));
  const connectors = modules.flatMap(({ file, place }, index) => {
    const exported = Object.values(imported[index]!).filter(isConnector);
    if (exported.length > 0) return exported;
    throw new SpecError(`${basename(file)} exports no connector.`, {
      place,
      hint: 'Export what defineConnector gives, with a name, keys, and a source or a sink.',
    });
  });
  return [...new Set(connectors)].map(adaptConnector);
}

function isConnector(value: unknown): value is Connector {
  const { name, keys, source, sink } = (value ?? {}) as Partial<Connector>;
  return typeof name === 'string' && Array.isArray(keys) && Boolean(source ?? sink);
}
