import type { ClusterFeed } from '../../core/kit.ts';

export const rateOnCluster =
  (perSecond: number): ClusterFeed =>
  async (cluster) => {
    const view = await cluster.load({ format: 'rate', streaming: true, options: { rowsPerSecond: String(perSecond) } });
    return `SELECT timestamp AS c0, value AS c1 FROM ${view}`;
  };
