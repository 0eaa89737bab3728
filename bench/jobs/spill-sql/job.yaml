params:
  input: {type: int, description: How many kilobytes of data to make}
  output: {type: string}
  case: {type: string}

transforms:
  # Rows of 1 kB, of which nine in ten have one value of `skewed`.
  rows:
    sql: |
      SELECT id, if(id % 10 = 0, id, 0) AS skewed, concat(hash(id), repeat(concat(id % 10, 'abcdefghi'), 100)) AS s
      FROM range(:input)
  wide:
    sql: SELECT id, concat(hash(id), repeat(concat(id % 10, 'abcdefghi'), 1600)) AS s FROM range(0, :input, 16)

  distinct: {from: rows, steps: [{dropDuplicates: [id]}]}
  lists:
    sql: SELECT id % 1000 AS k, collect_list(s) AS items FROM rows GROUP BY k
  listagg:
    sql: SELECT id % 100000 AS k, listagg(s) AS s FROM rows GROUP BY k
  pivot:
    sql: SELECT * FROM (SELECT id DIV 3 AS k, id % 3 AS p, s FROM rows) PIVOT (max(s) FOR p IN (0 AS a, 1 AS b, 2 AS c))
  sort: {from: wide, steps: [{orderBy: [s]}]}
  window:
    sql: SELECT *, row_number() OVER (PARTITION BY skewed ORDER BY id DESC) AS n FROM rows
  percentile:
    sql: |
      SELECT median(v) AS exact, percentile_approx(v, 0.9) AS approximate
      FROM (SELECT a.id * 125 + b.id AS v FROM range(:input) a CROSS JOIN range(125) b)

sinks:
  out: {from: "${case}", path: "${output}"}
