import type { ClusterFeed } from '../../core/kit.ts';
import { peerOf } from './source.ts';

/** It is Spark's driver that connects. */
export function socketOnCluster(url: string): ClusterFeed {
  const { host, port } = peerOf(url);
  return async (cluster) => {
    const view = await cluster.load({ format: 'socket', streaming: true, options: { host, port: String(port) } });
    return `SELECT value AS c0 FROM ${view}`;
  };
}
