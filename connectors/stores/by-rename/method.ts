import { join } from 'node:path/posix';
import { renaming } from '../file-system.ts';
import { type Action, type Destination, SUCCESS_MARKER } from '../publishing/destination.ts';
import type { Fence, Method, Staging } from '../publishing/staging.ts';
import { recordMoves } from './moves.ts';
import { isHalfPublished, publish, withdraw } from './publish.ts';
import { StagingFolder, stagingHome } from './staging.ts';

/** For a store with an atomic rename: the files are written in a hidden folder, and moved. */
export const byRename: Method = {
  reversible: true,
  home: (target) => stagingHome(withRenames(target)),
  stagingAt: (target, path, runId) => new RenamedStaging(withRenames(target), path, runId),
};

const withRenames = (target: Destination) => ({ ...target, fileSystem: renaming(target.fileSystem) });

class RenamedStaging extends StagingFolder implements Staging {
  async isWhole(): Promise<boolean> {
    return (await this.target.fileSystem.stat(this.complete)) !== undefined;
  }

  async dropFiles(): Promise<void> {
    const { fileSystem } = this.target;
    for (const name of await fileSystem.namesFrom(this.complete, ''))
      if (name !== SUCCESS_MARKER) await fileSystem.remove(join(this.complete, name));
  }

  async plan(action: Action): Promise<string[]> {
    const moves = await recordMoves(this, action);
    return moves.filter(({ path, replaces }) => replaces && path !== SUCCESS_MARKER).map(({ path }) => path);
  }

  async isPlanned(): Promise<boolean> {
    return (await this.target.fileSystem.stat(this.moves)) !== undefined;
  }

  publish(fence: Fence): Promise<void> {
    return publish(this, fence);
  }

  withdraw(fence: Fence): Promise<void> {
    return withdraw(this, fence);
  }

  holdsOldData(): Promise<boolean> {
    return isHalfPublished(this.target.fileSystem, this.path);
  }
}
