import { pathTarget } from '../../../core/kit.ts';
import { defineStore } from '../store.ts';
import { type HttpAddress, parseHttpUrl } from './address.ts';
import { type HttpOptions, httpOptions } from './options.ts';

export const http = defineStore<HttpAddress, HttpOptions>({
  kind: 'http',
  title: 'a web server',
  schemes: ['http', 'https'],
  options: httpOptions.shape,
  needsServer: true,
  fetched: true,
  locate: parseHttpUrl,
  target: async ({ address, path }) => pathTarget(address.prefix, path),
  open: async (address, signal) => new (await import('./file-system.ts')).HttpFileSystem(address, signal),
});
