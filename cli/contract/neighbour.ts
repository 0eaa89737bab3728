import * as z from 'zod';
import { defineConnector } from '../../core/connector/connector.ts';
import { CommitUnknown, RunError } from '../../core/errors.ts';

const behaviours = z.enum(['works', 'failsToStage', 'failsToCommit', 'getsNoAnswer']);
export type Behaviour = z.infer<typeof behaviours>;

/** A sink that stores nothing and fails on request, to put the sink under test through each turn of a publish. */
export const neighbour = defineConnector({
  name: 'neighbour',
  summary: 'Fails on request.',
  keys: ['neighbour'],
  sink: {
    options: z.strictObject({ neighbour: behaviours }),
    example: 'other: {from: rows, neighbour: failsToCommit}',
    open({ neighbour: behaviour }) {
      async function commit() {
        if (behaviour === 'failsToCommit') throw new RunError(behaviour);
        if (behaviour === 'getsNoAnswer') throw new CommitUnknown(behaviour);
      }
      return {
        location: 'the neighbour',
        target: { system: 'neighbour', segments: [] },
        mode: 'append',
        fingerprint: { version: 1, settings: {} },
        describe: () => ({}),
        accept() {},
        prepare: async () => undefined,
        async stage() {
          if (behaviour === 'failsToStage') throw new RunError(behaviour);
          return 0;
        },
        publishing:
          behaviour === 'failsToCommit'
            ? { kind: 'once', commit }
            : { kind: 'resumable', commit, isStaged: async () => true },
        async cleanUp() {},
      };
    },
  },
});
