import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';

/**
 * An esbuild plugin that points the connectors' imports of core/kit.ts at the modules behind it. Through the kit, a
 * worker that reads lines of text would load the SQL parser and zod as well.
 */
export function directImports() {
  const kit = resolve('core/kit.ts');
  const homes = new Map();
  for (const [, names, file] of readFileSync(kit, 'utf8').matchAll(/^export \{([^}]*)\} from '(.*)'/gm))
    for (const name of names.split(',')) homes.set(name.trim(), resolve(dirname(kit), file));

  const direct = (_, onlyTypes, names) =>
    (onlyTypes ? [] : names.split(','))
      .map((name) => name.trim())
      .filter((name) => name && !name.startsWith('type '))
      .map((name) => `import { ${name} } from ${JSON.stringify(homes.get(name.split(' as ')[0]) ?? kit)};`)
      .join('');
  return {
    name: 'direct-imports',
    setup: ({ onLoad }) =>
      onLoad({ filter: /[\\/]connectors[\\/].*\.ts$/ }, async ({ path }) => ({
        contents: (await readFile(path, 'utf8')).replace(
          /^import (type )?\{([^}]*)\} from '.*\/core\/kit\.ts';/gm,
          direct,
        ),
        loader: 'ts',
      })),
  };
}
