# Keeps two Delta tables in step with a table in MySQL: the customers as they are, and where each has lived.
# It reads MYSQL_URL. The table `customers` has the columns id, name, city, deleted and updated_at, and may gain others.
name: customer-history

sources:
  changes:
    url: ${env.MYSQL_URL}
    table: customers
    incremental: {column: updated_at}

x-changes: &changes
  from: changes
  format: delta
  mode: upsert
  key: [id]
  sequenceBy: updated_at
  applyAsDeletes: deleted = 1
  exceptColumns: [deleted]
  mergeSchema: true

sinks:
  current: {<<: *changes, path: out/customers}
  dimension: {<<: *changes, path: out/dim_customer, scdType: 2, trackColumns: [city]}
