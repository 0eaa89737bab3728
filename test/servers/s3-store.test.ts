import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { faultyS3, S3_FAULTS, s3Folder } from '../support/s3.ts';

test('objects are written, found, touched and removed under any name', async () => {
  const { fileSystem, path, put } = await s3Folder();
  const name = "a b+%2F&é'(#?).txt";
  await put({ [`in/${name}`]: 'content', 'in/empty': '', 'in/marked/': '', inner: 'x' });
  const entries = await fileSystem.list(`${path}/in`);
  expect(entries.map(({ name, kind }) => `${kind} ${name}`)).toEqual([`file ${name}`, 'file empty', 'folder marked']);
  expect(await fileSystem.namesFrom(path, 'in')).toEqual(['in', 'inner']);
  expect(await fileSystem.stat(entries[0].path)).toMatchObject({ size: 7, digest: entries[0].digest });
  expect(await text(fileSystem.read(entries[0].path, { start: 1, end: 4 }, entries[0]))).toBe('ont');
  expect(await text(fileSystem.read(entries[1].path))).toBe('');
  await fileSystem.touch(entries[0].path);
  expect((await fileSystem.list(`${path}/in`))[0].modified).toBeGreaterThan(entries[0].modified);
  await fileSystem.remove(`${path}/in`);
  expect(await fileSystem.stat(`${path}/in`)).toBeUndefined();
  expect(await fileSystem.namesFrom(path, '')).toEqual(['inner']);
  await expect(fileSystem.touch(entries[0].path)).rejects.toThrow('There is no such object');
});

test('one of several racing creates wins', async () => {
  const { fileSystem, path } = await s3Folder();
  const won = await Promise.all(Array.from({ length: 8 }, () => fileSystem.create(`${path}/lock`, 'same')));
  expect(won.filter(Boolean)).toHaveLength(1);
});

test.each([true, false])('a create whose answer is lost knows whether it has won: %s', async (isFirst) => {
  const { endpoint, met } = await faultyS3(S3_FAULTS.lostAnswer, 'PutObject');
  const { fileSystem, path, put } = await s3Folder({ endpoint });
  if (!isFirst) await put({ lock: 'same' });
  expect(await fileSystem.create(`${path}/lock`, 'same')).toBe(isFirst);
  expect(met).toHaveLength(1);
});
