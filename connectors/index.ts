import type { Connector } from '../core/kit.ts';
import { catalog } from './catalog/index.ts';
import { screen } from './console/index.ts';
import { jdbc } from './databases/jdbc/index.ts';
import { mysql } from './databases/mysql/index.ts';
import { postgres } from './databases/postgres/index.ts';
import { delta } from './delta/index.ts';
import { files } from './files/index.ts';
import { hbase } from './hbase/index.ts';
import { inline, range } from './inline/index.ts';
import { queue } from './inline/queue.ts';
import { kafka } from './kafka/index.ts';
import { rate } from './rate/index.ts';
import { socket } from './socket/index.ts';

export const builtinConnectors: readonly Connector[] = [
  screen,
  files,
  delta,
  inline,
  range,
  hbase,
  kafka,
  mysql,
  postgres,
  jdbc,
  catalog,
  socket,
  rate,
  queue,
];
