SELECT v, to_json(v), v:b[1], v:a['c d']::boolean, v:a.t::date, v:b[2]::string, v:b[1]::int, v:b[3], v:b[3]::int, v:none, is_variant_null(v:b[3]) FROM (SELECT parse_json('{"b": [1, 2.50, 1e2, null, "x"], "a": {"c d": true, "t": "2024-01-02"}, "big": 12345678901234567890}') AS v);
--> ["v", "to_json(v)", "b", "c d", "t", "b", "b", "b", "b", "none", "is_variant_null(variant_get(v, $.b[3]) AS b)"]
--> ["variant", "string", "variant", "boolean", "date", "string", "int", "variant", "int", "variant", "boolean"]
--> ["{\"a\":{\"c d\":true,\"t\":\"2024-01-02\"},\"b\":[1,2.5,100.0,null,\"x\"],\"big\":12345678901234567890}", "{\"a\":{\"c d\":true,\"t\":\"2024-01-02\"},\"b\":[1,2.5,100.0,null,\"x\"],\"big\":12345678901234567890}", "2.5", "true", "2024-01-02", "100.0", "2", null, null, null, "true"]
SELECT try_variant_get(v, '$.b', 'array<int>'), variant_get(v, '$.a', 'struct<t: date, z: int>'), CAST(v:a AS map<string, variant>), try_cast(v:big AS bigint), v:big::double, try_variant_get(v, '$.b[0]', 'date'), v:b[0]::timestamp FROM (SELECT parse_json('{"b": [1, 2.50, 1e2, null, "x"], "a": {"c d": true, "t": "2024-01-02"}, "big": 12345678901234567890}') AS v);
--> ["try_variant_get(v, $.b)", "variant_get(v, $.a)", "a", "big", "big", "try_variant_get(v, $.b[0])", "b"]
--> ["array<int>", "struct<t:date,z:int>", "map<string,variant>", "bigint", "double", "date", "timestamp"]
--> ["[1, 2, 100, null, null]", "{2024-01-02, null}", "{c d -> true, t -> \"2024-01-02\"}", null, "1.2345678901234567E19", null, "1970-01-01 00:00:01"]
SELECT variant_get(parse_json('{"b": [1, 2.50, 1e2, null, "x"], "a": {"c d": true, "t": "2024-01-02"}, "big": 12345678901234567890}'), '$.b[4]', 'int');
--> error INVALID_VARIANT_CAST
SELECT variant_get(parse_json('{"b": [1, 2.50, 1e2, null, "x"], "a": {"c d": true, "t": "2024-01-02"}, "big": 12345678901234567890}'), 'b');
--> error INVALID_VARIANT_GET_PATH
SELECT try_parse_json(x) FROM VALUES ('{"a": 1, "a": 2}'), ('{a: 1}'), (''), ('null'), ('-0.0'), ('100.00'), ('1 x'), ('"\\u00e9\\n"'), ('0.000000000000000000000000000000000000001') t(x);
--> ["try_parse_json(x)"]
--> ["variant"]
--> [null]
--> [null]
--> [null]
--> [null]
--> ["0"]
--> ["100"]
--> ["1"]
--> ["é\n"]
--> ["1.0E-39"]
SELECT parse_json('[1,');
--> error MALFORMED_RECORD_IN_PARSING
SELECT * FROM variant_explode(parse_json('{"b": [1, 2.50, 1e2, null, "x"], "a": {"c d": true, "t": "2024-01-02"}, "big": 12345678901234567890}'));
--> ["pos", "key", "value"]
--> ["int", "string", "variant"]
--> ["0", "a", "{\"c d\":true,\"t\":\"2024-01-02\"}"]
--> ["1", "b", "[1,2.5,100.0,null,\"x\"]"]
--> ["2", "big", "12345678901234567890"]
SELECT CAST('a' AS variant), CAST(array(1, NULL) AS variant), CAST(1.50 AS variant), to_json(named_struct('v', parse_json('[ 1 ]'))), coalesce(NULL, parse_json('1'));
--> ["CAST(a AS VARIANT)", "CAST(array(1, NULL) AS VARIANT)", "CAST(1.50 AS VARIANT)", "to_json(named_struct(v, parse_json([ 1 ])))", "coalesce(NULL, parse_json(1))"]
--> ["variant", "variant", "variant", "string", "variant"]
--> ["a", "[1,null]", "1.5", "{\"v\":[1]}", "1"]
SELECT parse_json('1') = parse_json('1');
--> error DATATYPE_MISMATCH
SELECT DISTINCT parse_json('1');
--> error UNSUPPORTED_FEATURE
SELECT xpath(x, 'o/i/text()'), xpath(x, 'o/i'), xpath(x, '//@k'), xpath_string(x, 'o/i[@k="2"]'), xpath_string(x, 'none'), xpath_int(x, 'sum(o/i)'), xpath_long(x, 'none'), xpath_double(x, 'o/i div 3'), xpath_boolean(x, 'o/i > 3') FROM VALUES ('<o><i>2</i><i k="2">3.5</i></o>'), ('<?xml version="1.0"?><o><i>a &amp; b</i></o>'), ('<o xmlns="urn:x"><i>1<![CDATA[2]]></i></o>'), ('') t(x);
--> ["xpath(x, o/i/text())", "xpath(x, o/i)", "xpath(x, //@k)", "xpath_string(x, o/i[@k=\"2\"])", "xpath_string(x, none)", "xpath_int(x, sum(o/i))", "xpath_long(x, none)", "xpath_double(x, o/i div 3)", "xpath_boolean(x, o/i > 3)"]
--> ["array<string>", "array<string>", "array<string>", "string", "string", "int", "bigint", "double", "boolean"]
--> ["[2, 3.5]", "[null, null]", "[2]", "3.5", "", "5", "0", "0.6666666666666666", "true"]
--> ["[a & b]", "[null]", "[]", "", "", "0", "0", "NaN", "false"]
--> ["[1]", "[null]", "[]", "", "", "12", "0", "4.0", "true"]
--> [null, null, null, null, null, null, null, null, null]
SELECT xpath_string('<p:o xmlns:p="urn:x"><p:i>1</p:i></p:o>', 'o/i'), xpath_string('<p:o xmlns:p="urn:x"><p:i>1</p:i></p:o>', 'p:o/p:i');
--> ["xpath_string(<p:o xmlns:p=\"urn:x\"><p:i>1</p:i></p:o>, o/i)", "xpath_string(<p:o xmlns:p=\"urn:x\"><p:i>1</p:i></p:o>, p:o/p:i)"]
--> ["string", "string"]
--> ["1", ""]
SELECT xpath_string('<o><i></o>', 'o');
--> error WITHOUT_CLASS
