params:
  input: {type: string}
  output: {type: string}

sources:
  orders: {url: "${env.POSTGRES_URL}", table: "${input}"}

sinks:
  out: {from: orders, path: "${output}", format: csv, sep: "\t", header: false}
