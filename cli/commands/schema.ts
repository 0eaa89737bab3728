import { print } from '../../core/standard-output.ts';
import { command, loadApi } from '../flags.ts';

export const schema = command({
  command: 'schema',
  describe: 'Print the JSON Schema of a job file, for editors',
  async handler() {
    await print(`${JSON.stringify((await loadApi()).jsonSchema(), null, 2)}\n`);
  },
});
