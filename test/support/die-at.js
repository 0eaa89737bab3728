// Loaded before the CLI. Kills the process just before its Nth step with a lasting effect, counted from the journal's
// first entry, or with DIE_IN_RECOVERY from the start: a rename or a removal, on the disk or in HDFS, a statement to
// MySQL that publishes or drops, or a request to S3 that begins or completes an upload, decides, moves state or deletes.
// With DIE_BY=fault that step fails instead, and with DIE_BY=pause it is late.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { Socket } from 'node:net';
import { isMainThread } from 'node:worker_threads';

const REQUEST =
  /RENAME|REPLACE|INSERT|COMMIT|DROP|^DELETE(?= \/webhdfs)|^POST(?= \/test\/)|^PUT(?= \/test\/\S*(decided|_SUCCESS|journal|sources|position))/;
const JOURNAL_ON_SERVER = /^PUT \S*\/journal\//;
const PAUSE = 700;

let left = Number(process.env.DIE_AT);
let counting = 'DIE_IN_RECOVERY' in process.env;

/** `spoil` makes the call fail, by throwing or by changing its arguments. */
function before(owner, name, counts, spoil) {
  const original = owner[name];
  const blows = {
    kill: () => process.kill(process.pid, 'SIGKILL'),
    pause: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE),
    fault: spoil,
  };
  owner[name] = function (...args) {
    counting ||= /journal\/.*\.json$/.test(typeof args[1] === 'string' ? args[1] : '');
    counting ||= name === 'write' && JOURNAL_ON_SERVER.test(args[0].toString('latin1', 0, 300));
    if (counting && counts(...args) && --left === 0) blows[process.env.DIE_BY ?? 'kill'](args);
    return original.apply(this, args);
  };
}

function failOnDisk([path]) {
  throw Object.assign(new Error(`EIO: i/o error, '${path}'`), { code: 'EIO', errno: -5, syscall: 'rename', path });
}

/** No server knows the word backwards. */
function garble(args) {
  const text = args[0].toString('latin1').replace(REQUEST, (word) => [...word].reverse().join(''));
  args[0] = Buffer.from(text, 'latin1');
}

if (isMainThread) {
  for (const name of ['renameSync', 'rmSync']) before(fs, name, () => true, failOnDisk);
  const isHidden = (...paths) => paths.some((path) => String(path).includes('.tsspark-'));
  for (const name of ['rename', 'rm']) before(fs.promises, name, isHidden, failOnDisk);
  before(Socket.prototype, 'write', (bytes) => REQUEST.test(bytes.toString('latin1', 0, 200)), garble);
  syncBuiltinESMExports();
}
