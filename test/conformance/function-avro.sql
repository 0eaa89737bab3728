-- Recording these needs Spark's package spark-avro.
SELECT to_avro(v, '"int"') AS bytes, from_avro(to_avro(v, '"int"'), '"int"', map()) AS back FROM (SELECT 1 AS v);
--> ["bytes", "back"]
--> ["binary", "int"]
--> ["02", "1"]
SELECT to_avro(v, '["null", "int"]') AS bytes, from_avro(to_avro(v, '["null", "int"]'), '["null", "int"]', map()) AS back FROM (SELECT -3Y AS v);
--> ["bytes", "back"]
--> ["binary", "int"]
--> ["0205", "-3"]
SELECT to_avro(v, '["null", "int"]') AS bytes, from_avro(to_avro(v, '["null", "int"]'), '["null", "int"]', map()) AS back FROM (SELECT CAST(NULL AS int) AS v);
--> ["bytes", "back"]
--> ["binary", "int"]
--> [null, null]
SELECT to_avro(v, '["int", "long"]') AS bytes, from_avro(to_avro(v, '["int", "long"]'), '["int", "long"]', map()) AS back FROM (SELECT 9007199254740993L AS v);
--> ["bytes", "back"]
--> ["binary", "bigint"]
--> ["028280808080808020", "9007199254740993"]
SELECT to_avro(v, '"float"') AS bytes, from_avro(to_avro(v, '"float"'), '"float"', map()) AS back FROM (SELECT 1.5F AS v);
--> ["bytes", "back"]
--> ["binary", "float"]
--> ["0000C03F", "1.5"]
SELECT to_avro(v, '"string"') AS bytes, from_avro(to_avro(v, '"string"'), '"string"', map()) AS back FROM (SELECT 'é😀' AS v);
--> ["bytes", "back"]
--> ["binary", "string"]
--> ["0CC3A9F09F9880", "é😀"]
SELECT to_avro(v, '"bytes"') AS bytes, from_avro(to_avro(v, '"bytes"'), '"bytes"', map()) AS back FROM (SELECT X'00FF' AS v);
--> ["bytes", "back"]
--> ["binary", "binary"]
--> ["0400FF", "00FF"]
SELECT to_avro(v, '"boolean"') AS bytes, from_avro(to_avro(v, '"boolean"'), '"boolean"', map()) AS back FROM (SELECT true AS v);
--> ["bytes", "back"]
--> ["binary", "boolean"]
--> ["01", "true"]
SELECT to_avro(v, '{"type": "int", "logicalType": "date"}') AS bytes, from_avro(to_avro(v, '{"type": "int", "logicalType": "date"}'), '{"type": "int", "logicalType": "date"}', map()) AS back FROM (SELECT DATE '1500-01-01' AS v);
--> ["bytes", "back"]
--> ["binary", "date"]
--> ["9FFA14", "1500-01-01"]
SELECT to_avro(v, '{"type": "long", "logicalType": "timestamp-millis"}') AS bytes, from_avro(to_avro(v, '{"type": "long", "logicalType": "timestamp-millis"}'), '{"type": "long", "logicalType": "timestamp-millis"}', map()) AS back FROM (SELECT TIMESTAMP '1969-12-31 23:59:59.9995' AS v);
--> ["bytes", "back"]
--> ["binary", "timestamp"]
--> ["01", "1969-12-31 23:59:59.999"]
SELECT to_avro(v, '"long"') AS bytes, from_avro(to_avro(v, '"long"'), '"long"', map()) AS back FROM (SELECT TIMESTAMP '2020-01-01 00:00:00.123456' AS v);
--> ["bytes", "back"]
--> ["binary", "bigint"]
--> ["F6A1B7E6EB5B", "1577836800123"]
SELECT to_avro(v, '{"type": "long", "logicalType": "local-timestamp-micros"}') AS bytes, from_avro(to_avro(v, '{"type": "long", "logicalType": "local-timestamp-micros"}'), '{"type": "long", "logicalType": "local-timestamp-micros"}', map()) AS back FROM (SELECT TIMESTAMP_NTZ '2020-01-01 00:00:00.123456' AS v);
--> ["bytes", "back"]
--> ["binary", "timestamp_ntz"]
--> ["8089E19F98C2CD05", "2020-01-01 00:00:00.123456"]
SELECT to_avro(v, '{"type": "bytes", "logicalType": "decimal", "precision": 3, "scale": 2}') AS bytes, from_avro(to_avro(v, '{"type": "bytes", "logicalType": "decimal", "precision": 3, "scale": 2}'), '{"type": "bytes", "logicalType": "decimal", "precision": 3, "scale": 2}', map()) AS back FROM (SELECT -1.28 AS v);
--> ["bytes", "back"]
--> ["binary", "decimal(3,2)"]
--> ["0280", "-1.28"]
SELECT to_avro(v, '{"type": "bytes", "logicalType": "decimal", "precision": 3, "scale": 2}') AS bytes, from_avro(to_avro(v, '{"type": "bytes", "logicalType": "decimal", "precision": 3, "scale": 2}'), '{"type": "bytes", "logicalType": "decimal", "precision": 3, "scale": 2}', map()) AS back FROM (SELECT 1.28 AS v);
--> ["bytes", "back"]
--> ["binary", "decimal(3,2)"]
--> ["040080", "1.28"]
SELECT to_avro(v, '{"type": "bytes", "logicalType": "decimal", "precision": 2, "scale": 2}') AS bytes, from_avro(to_avro(v, '{"type": "bytes", "logicalType": "decimal", "precision": 2, "scale": 2}'), '{"type": "bytes", "logicalType": "decimal", "precision": 2, "scale": 2}', map()) AS back FROM (SELECT 0.00 AS v);
--> ["bytes", "back"]
--> ["binary", "decimal(2,2)"]
--> ["0200", "0.00"]
SELECT to_avro(v, '{"type": "fixed", "name": "f", "size": 4, "logicalType": "decimal", "precision": 3, "scale": 2}') AS bytes, from_avro(to_avro(v, '{"type": "fixed", "name": "f", "size": 4, "logicalType": "decimal", "precision": 3, "scale": 2}'), '{"type": "fixed", "name": "f", "size": 4, "logicalType": "decimal", "precision": 3, "scale": 2}', map()) AS back FROM (SELECT -1.28 AS v);
--> ["bytes", "back"]
--> ["binary", "decimal(3,2)"]
--> ["FFFFFF80", "-1.28"]
SELECT to_avro(v, '{"type": "enum", "name": "e", "symbols": ["a", "b"]}') AS bytes, from_avro(to_avro(v, '{"type": "enum", "name": "e", "symbols": ["a", "b"]}'), '{"type": "enum", "name": "e", "symbols": ["a", "b"]}', map()) AS back FROM (SELECT 'b' AS v);
--> ["bytes", "back"]
--> ["binary", "string"]
--> ["02", "b"]
SELECT to_avro(v, '{"type": "array", "items": ["int", "null"]}') AS bytes, from_avro(to_avro(v, '{"type": "array", "items": ["int", "null"]}'), '{"type": "array", "items": ["int", "null"]}', map()) AS back FROM (SELECT array(1, NULL) AS v);
--> ["bytes", "back"]
--> ["binary", "array<int>"]
--> ["0400020200", "[1, null]"]
SELECT to_avro(v, '{"type": "map", "values": "int"}') AS bytes FROM (SELECT map('zebra', 1, 'b', 2, 'apple', 3, 'q', 4) AS v);
--> ["bytes"]
--> ["binary"]
--> ["080A7A65627261020A6170706C650602710802620400"]
SELECT to_avro(v, '{"type": "record", "name": "r", "fields": [{"name": "a", "type": "int"}, {"name": "c", "type": ["null", "long"]}, {"name": "b", "type": "string"}]}') AS bytes, from_avro(to_avro(v, '{"type": "record", "name": "r", "fields": [{"name": "a", "type": "int"}, {"name": "c", "type": ["null", "long"]}, {"name": "b", "type": "string"}]}'), '{"type": "record", "name": "r", "fields": [{"name": "a", "type": "int"}, {"name": "c", "type": ["null", "long"]}, {"name": "b", "type": "string"}]}', map()) AS back FROM (SELECT named_struct('b', 'x', 'A', 1) AS v);
--> ["bytes", "back"]
--> ["binary", "struct<a:int,c:bigint,b:string>"]
--> ["02000278", "{1, null, x}"]
SELECT to_avro(v, '{"type": "record", "name": "r", "fields": [{"name": "u", "type": ["int", "null", "string"]}]}') AS bytes, from_avro(to_avro(v, '{"type": "record", "name": "r", "fields": [{"name": "u", "type": ["int", "null", "string"]}]}'), '{"type": "record", "name": "r", "fields": [{"name": "u", "type": ["int", "null", "string"]}]}', map()) AS back FROM (SELECT named_struct('u', named_struct('member0', CAST(NULL AS int), 'member1', 'a')) AS v);
--> ["bytes", "back"]
--> ["binary", "struct<u:struct<member0:int,member1:string>>"]
--> ["040261", "{{null, a}}"]
SELECT to_avro(v, '{"type": "record", "name": "r", "fields": [{"name": "a", "type": {"type": "record", "name": "x.inner", "fields": [{"name": "n", "type": "int"}]}}, {"name": "b", "type": "x.inner"}]}') AS bytes, from_avro(to_avro(v, '{"type": "record", "name": "r", "fields": [{"name": "a", "type": {"type": "record", "name": "x.inner", "fields": [{"name": "n", "type": "int"}]}}, {"name": "b", "type": "x.inner"}]}'), '{"type": "record", "name": "r", "fields": [{"name": "a", "type": {"type": "record", "name": "x.inner", "fields": [{"name": "n", "type": "int"}]}}, {"name": "b", "type": "x.inner"}]}', map()) AS back FROM (SELECT named_struct('a', named_struct('n', 1), 'b', named_struct('n', 2)) AS v);
--> ["bytes", "back"]
--> ["binary", "struct<a:struct<n:int>,b:struct<n:int>>"]
--> ["0204", "{{1}, {2}}"]
SELECT from_avro(X'02', '{"type": "record", "name": "r", "fields": [{"name": "a", "type": "int"}, {"name": "b", "type": "string"}]}', map('mode', 'PERMISSIVE')) AS v;
--> ["v"]
--> ["struct<a:int,b:string>"]
--> ["{null, null}"]
SELECT from_avro(X'020261FFFF', '{"type": "record", "name": "r", "fields": [{"name": "a", "type": "int"}, {"name": "b", "type": "string"}]}') AS v;
--> ["v"]
--> ["struct<a:int,b:string>"]
--> ["{1, a}"]
SELECT from_avro(X'', '"int"', map('mode', 'permissive')) AS v;
--> ["v"]
--> ["int"]
--> [null]
SELECT from_avro(X'02', 42, map());
--> error DATATYPE_MISMATCH
