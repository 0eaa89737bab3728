params:
  input: {type: string}
  output: {type: string}

sources:
  orders:
    path: "${input}"
    sep: "\t"
    header: false
    nullValue: '\N'
    schema: id bigint, customer int, name string, price decimal(12,2), ratio double, placed timestamp

sinks:
  out: {from: orders, url: "${env.POSTGRES_URL}", table: "${output}", mode: append}
