import { RunError } from '../../../core/kit.ts';
import type { Output } from './output.ts';
import type { Codec } from './writer.ts';

export const MAX_FILES = 100_000;

/** A run of rows that belong in one folder, and to one of the plan's partitions if it has any. */
export interface Group {
  /** Relative to the target, and empty for the target itself. */
  readonly folder: string;
  readonly part: number;
  readonly rows: number;
}

/** One file to write. `start` is the position of its first row, counted through all the groups. */
export interface PartFile {
  readonly path: string;
  readonly start: number;
  readonly rows: number;
}

type Layout = Pick<Output, 'format' | 'compression' | 'partitions' | 'maxRecordsPerFile'>;

const CODEC_EXTENSIONS: Record<Codec, string> = {
  uncompressed: '',
  gzip: '.gz',
  snappy: '.snappy',
  deflate: '.deflate',
  zstd: '.zstd',
  bzip2: '.bz2',
  lz4_raw: '.lz4raw',
  lz4: '.lz4',
  zlib: '.zlib',
  brotli: '.brotli',
};

function extension({ format, compression }: Layout): string {
  const [own, codec] = [`.${format.extensions[0]}`, CODEC_EXTENSIONS[compression]];
  if (format.layout.kind === 'container') return codec + own;
  return own + (compression === 'zstd' ? '.zst' : codec);
}

/** Cuts groups into files, named as Spark names them. Within a folder, the names sort in the order of the rows. */
export function* partFiles(groups: Iterable<Group>, layout: Layout, runId: string): Generator<PartFile> {
  let start = 0;
  for (const group of groups) {
    const shares = Math.max(1, Math.min(layout.partitions ?? 1, group.rows));
    for (let share = 0; share < shares; share++) {
      const shareRows = evenShare(group.rows, shares, share);
      const most = layout.maxRecordsPerFile || Math.max(1, shareRows);
      const pieces = Math.max(1, Math.ceil(shareRows / most));
      for (let piece = 0; piece < pieces; piece++) {
        const name = partName({ part: group.part + share, piece, pieces }, layout, runId);
        const rows = Math.min(most, shareRows - piece * most);
        yield { path: group.folder ? `${group.folder}/${name}` : name, start, rows };
        start += rows;
      }
    }
  }
}

/** `pieces` is the most files that the part may be cut into. */
export function partName(
  { part, piece, pieces }: Record<'part' | 'piece' | 'pieces', number>,
  layout: Layout,
  runId: string,
): string {
  const width = Math.max(3, String(pieces - 1).length);
  return `part-${padded(part, 5)}-${runId}-c${padded(piece, width)}${extension(layout)}`;
}

export const evenShare = (total: number, shares: number, share: number): number =>
  Math.floor(total / shares) + (share < total % shares ? 1 : 0);

export function checkFileCount(count: number): void {
  if (count <= MAX_FILES) return;
  throw new RunError(`The sink would write more than ${MAX_FILES.toLocaleString('en')} files.`, {
    hint: 'Partition by columns with fewer values, lower "partitions" or raise "maxRecordsPerFile".',
  });
}

const padded = (number: number, width: number) => String(number).padStart(width, '0');
