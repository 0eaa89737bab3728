import { text } from 'node:stream/consumers';
import { s3Folder, s3Proxy } from './s3.ts';
import { jsonLines, workspace } from './workspace.ts';

const CHANGES = /^(Put|Copy|Delete|Create|Upload|Complete|Abort)/;

export const changesBucket = ({ operation }) => CHANGES.test(operation);

/** A folder on S3 that jobs write through a proxy. `lake.meddle` may be set to a handler, as `s3Proxy` takes one. */
export async function s3Lake() {
  const { url, path, put, fileSystem } = await s3Folder();
  const { objects } = fileSystem;
  const { endpoint, requests } = await s3Proxy((request, forward) => lake.meddle?.(request, forward));
  /** Every key below the folder, hidden ones too, relative to it. */
  async function keys() {
    const found = [];
    for await (const object of objects.below(path)) found.push(object.slice(path.length + 1));
    return found.sort();
  }
  const read = (key) => text(fileSystem.read(`${path}/${key}`));
  const lake = {
    meddle: undefined,
    space: workspace(),
    url,
    path,
    put,
    fileSystem,
    endpoint,
    requests,
    keys,
    read,
    at: (name) => ({ path: `${url}/${name}`, endpoint }),
    /** The uploads that were begun through the proxy, and have not ended. */
    async pending() {
      const begun = requests.filter(({ operation }) => operation === 'CreateMultipartUpload').map(({ key }) => key);
      const at = async (path) => (await objects.pendingAt(path)).map(({ id }) => ({ path, id }));
      return (await Promise.all([...new Set(begun)].map((key) => at(`/${key}`)))).flat();
    },
    /** What no finished run may leave. */
    litter: async () => [...(await keys()).filter((key) => key.includes('.tsspark-')), ...(await lake.pending())],
    /** What another program reads in the JSON files at or below a name: the sorted values of `v`. */
    async values(name) {
      const files = (await keys()).filter((key) => key.startsWith(name) && !/(^|\/)[._]/.test(key));
      return jsonLines((await Promise.all(files.map(read))).join(''))
        .map(({ v }) => v)
        .sort();
    },
  };
  return lake;
}

/** A job that writes a row for each of `values`. The first letter of `v` is its key `k`. */
export const writing = (values, sinks) => ({
  transforms: {
    rows: { sql: `SELECT v, left(v, 1) AS k FROM explode(array('', '${values.join("', '")}')) AS t(v) WHERE v != ''` },
  },
  sinks: Object.fromEntries(
    [sinks].flat().map((sink, index) => [`s${index}`, { from: 'rows', format: 'json', ...sink }]),
  ),
});
