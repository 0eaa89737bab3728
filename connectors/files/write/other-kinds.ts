import { basename } from 'node:path/posix';
import { SpecError } from '../../../core/kit.ts';
import { FORMATS } from '../../formats/registry.ts';
import { endOfPath } from '../extensions.ts';
import { parsePartitionFolder } from '../partition-path.ts';

/** Words that as likely end the name of a table, as in `sales.data` or `shop.order`, are not among them. */
const OTHER_KINDS = new Set(
  [
    'xlt xltm xltx ods dif',
    'htm html xhtml md markdown pdf rtf tex doc docx odt ppt pptx odp epub ipynb',
    'arrow feather ipc pq parq h5 hdf5 npy npz pickle pkl rds rdata dta sav sas7bdat xpt dbf',
    'db sqlite sqlite3 duckdb mdb accdb sql',
    'psv dat json5 jsonc bson cbor msgpack yaml yml toml ini ics vcf',
    'geojson topojson gpkg gpx kml kmz shp',
    'tar tgz tbz2 txz 7z rar gzip lzo br jar',
    'bmp gif jpeg jpg png svg tif tiff webp mp3 mp4 wav',
  ].flatMap((line) => line.split(' ')),
);

/** Whoever names `report.pdf` does not want a folder of Parquet. */
export function refuseOtherKind(path: string): void {
  const { extension } = endOfPath(path);
  if (!OTHER_KINDS.has(extension) || parsePartitionFolder(basename(path))) return;
  const written = FORMATS.flatMap(({ extensions: [first] }) => (first ? `.${first}` : [])).join(', ');
  throw new SpecError(`The path ${path} names a .${extension} file, which cannot be written.`, {
    hint: `End it in one of ${written}. For a folder of that name, set "format" or end the path with a slash.`,
  });
}
