import { containsType, type DataType, type Schema, SpecError, structOf } from '../../../core/kit.ts';
import { structsIn } from '../../files/write/writer.ts';
import { defineFormat } from '../format.ts';
import { readStoredColumns } from '../shared-options.ts';

const hasOtherKeysThanStrings = (type: DataType) => type.kind === 'map' && type.key.kind !== 'string';

export const avro = defineFormat({
  name: 'avro',
  title: 'Avro',
  extensions: ['avro'],
  layout: { kind: 'container', codecs: ['snappy', 'deflate', 'zstd', 'bzip2'] },
  source: {
    options: readStoredColumns,
    columns: 'stored',
    local: async () => (await import('./read.ts')).planRead,
    cluster: { by: 'tasks', reader: async () => (await import('./splits.ts')).reader },
  },
  sink: {
    options: {},
    remedy: (type) => (containsType(type, hasOtherKeysThanStrings) ? "Cast the map's keys to string." : undefined),
    checkColumns: (columns) => checkNames(structsIn(structOf(columns)).flat()),
    local: async () => (await import('./write.ts')).localWriter,
    spark: async () => (await import('./write.ts')).sparkWriter,
    sparkPackage: 'org.apache.spark:spark-avro_2.13',
  },
});

function checkNames(fields: Schema): void {
  const forbidden = fields.find(({ name }) => !/^[A-Za-z_]\w*$/.test(name));
  if (!forbidden) return;
  throw new SpecError(`Avro does not allow the name "${forbidden.name}".`, {
    errorClass: 'INVALID_COLUMN_NAME_AS_PATH',
    hint: 'Rename it. A name holds only A-Z, a-z, digits and _, and does not start with a digit.',
  });
}
