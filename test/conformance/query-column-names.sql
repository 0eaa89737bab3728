SELECT d + 1, 1 + d, d - 1, d + INTERVAL 1 DAY, d - INTERVAL 1 DAY, d + INTERVAL 1 MONTH, INTERVAL 1 HOUR + d, d - d FROM VALUES (DATE '2020-01-01') AS t(d);
--> ["date_add(d, 1)", "date_add(d, 1)", "date_sub(d, 1)", "date_add(d, extractansiintervaldays(INTERVAL '1' DAY))", "date_add(d, (- extractansiintervaldays(INTERVAL '1' DAY)))", "d + INTERVAL '1' MONTH", "d + INTERVAL '01' HOUR", "(d - d)"]
--> ["date", "date", "date", "date", "date", "date", "timestamp", "interval day"]
--> ["2020-01-02", "2020-01-02", "2019-12-31", "2020-01-02", "2019-12-31", "2020-02-01", "2020-01-01 01:00:00", "INTERVAL '0' DAY"]
SELECT 2 * INTERVAL 1 DAY, 2 * make_interval(1), make_ym_interval(1), make_dt_interval(1), negative(1), -n, log(n), ceil(2.5, 0), instr('ab', 'b', 1) FROM VALUES (1) AS t(n);
--> ["(INTERVAL '1' DAY * 2)", "multiply_interval(make_interval(1, 0, 0, 0, 0, 0, 0.000000), 2)", "make_ym_interval(1, 0)", "make_dt_interval(1, 0, 0, 0.000000)", "negative(1)", "(- n)", "LOG(E(), n)", "ceil(2.5, 0)", "instr(ab, b, 1, 1)"]
--> ["interval day to second", "interval", "interval year to month", "interval day to second", "int", "int", "double", "decimal(2,0)", "int"]
--> ["INTERVAL '2 00:00:00' DAY TO SECOND", "2 years", "INTERVAL '1-0' YEAR TO MONTH", "INTERVAL '1 00:00:00' DAY TO SECOND", "-1", "-1", "0.0", "3", "2"]
SELECT from_json('{"a": 1}', 'a int'), to_json(array(1), map('dateFormat', 'y')), to_char(DATE '2020-01-01', 'y'), lpad(X'01', 2), regexp_like('a', 'a'), parse_json('{"a": [1]}'):a[0]::int;
--> ["from_json({\"a\": 1})", "to_json(array(1))", "date_format(DATE '2020-01-01', y)", "lpad(X'01', 2, X'00')", "REGEXP_LIKE(a, a)", "a"]
--> ["struct<a:int>", "string", "string", "binary", "boolean", "int"]
--> ["{1}", "[1]", "2020", "0001", "true", "1"]
SELECT first(n, true), array_agg(n), mode() WITHIN GROUP (ORDER BY n), listagg(s) WITHIN GROUP (ORDER BY s DESC) FROM VALUES (1, 'a') AS t(n, s);
--> ["first(n)", "collect_list(n)", "mode() WITHIN GROUP (ORDER BY n DESC)", "listagg(s, NULL) WITHIN GROUP (ORDER BY s DESC NULLS LAST)"]
--> ["int", "array<int>", "int", "string"]
--> ["1", "[1]", "1", "a"]
