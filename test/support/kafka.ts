import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { expect, onTestFinished } from 'vitest';
import { uniqueName } from './unique-name.ts';

export const url = process.env.KAFKA_URL;
const clientOf = (cluster) =>
  new Kafka({ brokers: cluster.replace('kafka://', '').split(','), logLevel: logLevel.NOTHING });

async function connected(user) {
  await user.connect();
  onTestFinished(() => user.disconnect());
  return user;
}

export const producer = (settings = {}) =>
  connected(clientOf(url).producer({ createPartitioner: Partitioners.DefaultPartitioner, ...settings }));

/** A topic of the test's own, which another client than tsspark's fills. */
export async function newTopic(numPartitions = 1, config = {}, { url: cluster = url, replicationFactor = 1 } = {}) {
  const topic = uniqueName();
  const admin = await connected(clientOf(cluster).admin());
  const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
  const ready = (count) =>
    expect.poll(() => admin.fetchTopicOffsets(topic).catch(() => []), { timeout: 20_000 }).toHaveLength(count);
  async function create() {
    await admin.createTopics({
      topics: [{ topic, numPartitions, replicationFactor, configEntries }],
      waitForLeaders: false,
    });
    await ready(numPartitions);
  }
  await create();
  if (cluster === url) onTestFinished(() => admin.deleteTopics({ topics: [topic] }));
  return {
    topic,
    admin,
    send: async (messages) => (await producer()).send({ topic, messages }),
    async grow(count) {
      await admin.createPartitions({ topicPartitions: [{ topic, count }] });
      await ready(count);
    },
    async recreate() {
      await admin.deleteTopics({ topics: [topic] });
      await create();
    },
  };
}
