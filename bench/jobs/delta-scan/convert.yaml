params:
  input: {type: string}
  output: {type: string}

sources:
  lineitem: {path: "${input}"}

sinks:
  table: {from: lineitem, path: "${output}", format: delta}
