/** The top-level keys of a spec. */
export const SECTIONS = {
  name: { summary: "The job's name. The default is the file's.", example: 'name: city-revenue' },
  params: { summary: 'Values that a run may set with --param.', example: 'params: {top: 10}' },
  config: { summary: 'The time zone, and spark.* settings.', example: 'config: {timezone: Europe/Paris}' },
  stream: {
    summary: 'When the batches of a stream run, and where it keeps its state.',
    example: 'stream: {trigger: 5 seconds, checkpoint: state}',
  },
  connectors: {
    summary: 'Modules that export connectors of your own.',
    example: 'connectors: [./ledger.ts]',
  },
  functions: {
    summary: 'JavaScript functions that SQL may call.',
    example: 'functions: {initials: {returns: string, fn: ./names.ts#initials}}',
  },
  broadcasts: { summary: 'Datasets that functions read as arrays.', example: 'broadcasts: [ranges]' },
  accumulators: { summary: 'Counters that functions add to.', example: 'accumulators: [blank]' },
  sources: { summary: 'The datasets that the job reads.', example: 'sources: {orders: {path: orders.csv}}' },
  transforms: {
    summary: 'Datasets made from other datasets.',
    example: 'transforms: {paid: {sql: SELECT * FROM orders}}',
  },
  models: {
    summary: 'MLlib pipelines, to fit or to load.',
    example: 'models: {spam: {from: training, stages: [LogisticRegression]}}',
  },
  checks: {
    summary: 'What must hold before any sink is published.',
    example: 'checks: [{of: paid, unique: [id]}]',
  },
  sinks: { summary: 'Where datasets are written.', example: 'sinks: {out: {from: paid, path: paid.csv}}' },
  tests: {
    summary: 'Rows to put in and rows to expect, for `tsspark test`.',
    example: 'tests: {keeps paid: {given: {orders: [{id: 1}]}, expect: {paid: [{id: 1}]}}}',
  },
} as const;

export type SectionName = keyof typeof SECTIONS;

/** A top-level key with this prefix is not read. It is a home for anchors. */
export const EXTENSION_PREFIX = 'x-';
