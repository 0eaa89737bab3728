params:
  input: {type: string}
  output: {type: string}

sources:
  lines: {path: "${input}"}

transforms:
  total:
    from: lines
    steps:
      - map: line => 1
      - sum

sinks:
  out: {from: total, path: "${output}", format: text}
