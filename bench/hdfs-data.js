import { execFileSync } from 'node:child_process';
import { randomWord, seededRandom, textFile } from './text-data.js';

const LINES = 2_500_000;
export const LINE_BYTES = 200;

/** 500 MB of text on this machine, or that many times as much. */
export const localLines = (scale) =>
  textFile(scale > 1 ? `long-lines-x${scale}` : 'long-lines', scale * LINES, () => {
    const random = seededRandom(0x1f123bb5);
    const words = Array.from({ length: 1000 }, () => randomWord(random, LINE_BYTES - 11));
    return (number) => String(number).padStart(10, '0') + words[random(words.length)];
  });

export const hdfsPath = (name) => `${process.env.HDFS_URL}/bench/${name}`;

/** The curl command for one call of WebHDFS. */
export function curl(name, operation, ...flags) {
  const root = process.env.HDFS_URL.replace('webhdfs', 'http');
  const url = `${root}/webhdfs/v1/bench/${name}?user.name=hdfs&op=${operation}`;
  return ['curl', '--fail', '--silent', '--show-error', '--location', '--noproxy', '*', ...flags, url];
}

export const upload = (file, name) => curl(name, 'CREATE&overwrite=true', '--upload-file', file);

export const call = ([program, ...args]) => execFileSync(program, args, { encoding: 'utf8' });

export const remove = (name) => call(curl(name, 'DELETE&recursive=true', '--request', 'DELETE'));
