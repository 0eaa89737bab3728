params:
  input: {type: string}
  output: {type: string}

sources:
  lines: {path: "${input}"}

sinks:
  out: {from: lines, path: "${output}", format: text, mode: overwrite}
