params:
  input: {type: string}
  output: {type: string}

sources:
  orders: {path: "${input}/orders.xlsx"}

sinks:
  out: {from: orders, path: "${output}"}
