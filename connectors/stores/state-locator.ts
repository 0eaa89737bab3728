import { SpecError, type StateLocator } from '../../core/kit.ts';
import { local } from './local/index.ts';
import { isUrl } from './location.ts';
import { STORES } from './registry.ts';
import { RemoteStateStore, TIMEOUT } from './state-store.ts';

const SCHEME = /^([a-z][a-z0-9+.-]+):(\/\/)?/i;

/** No message shows more of the URL than its scheme, since the rest may hold a secret. */
export const locateState: StateLocator = (place, env) => {
  const [, scheme = '', slashes] = SCHEME.exec(place) ?? [];
  const store = STORES.find(({ schemes }) => schemes.includes(scheme.toLowerCase()));
  if (!store && !slashes) return undefined;
  if (!store?.commitsBy) {
    const starts = STORES.filter(({ needsServer, commitsBy }) => needsServer && commitsBy).map(
      ({ title, schemes }) => `${title} (${schemes[0]}://)`,
    );
    throw new SpecError(`State cannot be kept at a URL that starts with ${scheme}://.`, {
      hint: `Give a plain path, or a folder on ${starts.join(' or ')}.`,
    });
  }
  if (!isUrl(place)) throw new SpecError(`A URL starts with ${scheme}://.`, { hint: 'Write two slashes.' });
  if (store !== local && place.includes('?')) {
    throw new SpecError('The URL of a state folder or a checkpoint takes no query.', {
      hint: 'Give credentials by the environment, or by a Kerberos ticket.',
    });
  }
  const location = store.locate(place, { timeout: TIMEOUT }, { folder: process.cwd(), env, runId: '' });
  return store === local ? location.path : new RemoteStateStore(location);
};
