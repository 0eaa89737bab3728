params:
  input: {type: string}
  output: {type: string}

sources:
  changes: {path: "${input}"}

sinks:
  out: {from: changes, path: "${output}", format: delta, mode: upsert, key: [id]}
