import { RunError } from '../errors.ts';

/** What a sink does with a target that exists. In an `upsert`, a row that is written again replaces itself. */
export type SaveMode = 'error' | 'ignore' | 'append' | 'overwrite' | 'overwritePartitions' | 'upsert';

export interface ExistingTarget {
  readonly kind: 'path' | 'table';
  /** The modes in which the sink could write to it. */
  readonly modes: readonly SaveMode[];
}

/** Whether a sink writes, given what is at its target. Throws for the mode `error`. */
export function resolveMode(
  { location, mode }: { readonly location: string; readonly mode: SaveMode },
  existing: ExistingTarget | undefined,
): 'write' | 'skip' {
  if (!existing) return 'write';
  if (mode !== 'error') return mode === 'ignore' ? 'skip' : 'write';
  const { kind, modes } = existing;
  throw new RunError(`${kind === 'table' ? 'The table ' : ''}${location} already exists.`, {
    errorClass: kind === 'table' ? 'TABLE_OR_VIEW_ALREADY_EXISTS' : 'PATH_ALREADY_EXISTS',
    hint: `Set "mode" to ${modes.join(', ')} or ignore, or choose another ${kind}.`,
  });
}

/** Whether the mode lets a sink change a target that exists. */
export const changesExisting = (mode: SaveMode): boolean => mode !== 'error' && mode !== 'ignore';

export const replacesData = (mode: SaveMode): boolean => mode === 'overwrite' || mode === 'overwritePartitions';
