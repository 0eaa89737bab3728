# A connector of your own, named by the spec. See ledger.ts.
connectors: [./ledger.ts]
sources:
  numbers: {range: 1000, partitions: 4}
transforms:
  squares: {sql: 'SELECT id, id * id AS square FROM numbers'}
sinks:
  book: {from: squares, ledger: out/squares, mode: overwrite}
