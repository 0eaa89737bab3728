SELECT int(x), tinyint(x), bigint(x), double(x), decimal(x), boolean(x), date(x), timestamp(x) FROM VALUES ('1.9'), (' -300 '), ('.'), ('1e2'), ('x'), (''), ('99999999999'), ('2024-02-30') t(x);
--> ["x", "x", "x", "x", "x", "x", "x", "x"]
--> ["int", "tinyint", "bigint", "double", "decimal(10,0)", "boolean", "date", "timestamp"]
--> ["1", "1", "1", "1.9", "2", null, null, null]
--> ["-300", null, "-300", "-300.0", "-300", null, null, null]
--> ["0", "0", "0", null, null, null, null, null]
--> [null, null, null, "100.0", "100", null, null, null]
--> [null, null, null, null, null, null, null, null]
--> [null, null, null, null, null, null, null, null]
--> [null, null, "99999999999", "9.9999999999E10", null, null, null, null]
--> [null, null, null, null, null, null, null, null]
SELECT tinyint(x), smallint(x), int(x), bigint(x), CAST(x AS decimal(3, 1)), ceil(x), try_cast(x AS int) FROM VALUES (300.7D), (-3e9), (1e30), (double('NaN')) t(x);
--> ["x", "x", "x", "x", "x", "CEIL(x)", "x"]
--> ["tinyint", "smallint", "int", "bigint", "decimal(3,1)", "bigint", "int"]
--> ["44", "300", "300", "300", null, "301", "300"]
--> ["0", "0", "-2147483648", "-3000000000", null, "-3000000000", null]
--> ["-1", "-1", "2147483647", "9223372036854775807", null, "9223372036854775807", null]
--> ["0", "0", "0", "0", null, "0", null]
SELECT tinyint(x), int(x), binary(x), x + 1, x - -1, x * 3, -x, abs(x), x div -1, x / 0, x % 0, pmod(x, 0), round(x, -1) FROM VALUES (9223372036854775807L), (-9223372036854775808L), (300L) t(x);
--> ["x", "x", "x", "(x + 1)", "(x - -1)", "(x * 3)", "(- x)", "abs(x)", "(x div -1)", "(x / 0)", "(x % 0)", "pmod(x, 0)", "round(x, -1)"]
--> ["tinyint", "int", "binary", "bigint", "bigint", "bigint", "bigint", "bigint", "bigint", "double", "bigint", "bigint", "bigint"]
--> ["-1", "-1", "7FFFFFFFFFFFFFFF", "-9223372036854775808", "-9223372036854775808", "9223372036854775805", "-9223372036854775807", "9223372036854775807", "-9223372036854775807", null, null, null, "-9223372036854775806"]
--> ["0", "0", "8000000000000000", "-9223372036854775807", "-9223372036854775807", "-9223372036854775808", "-9223372036854775808", "-9223372036854775808", "-9223372036854775808", null, null, null, "9223372036854775806"]
--> ["44", "300", "000000000000012C", "301", "301", "900", "-300", "300", "-300", null, null, null, "300"]
SELECT x + x, x * x, -x, binary(x), round(x, -1) FROM VALUES (127Y), (-128Y) t(x);
--> ["(x + x)", "(x * x)", "(- x)", "x", "round(x, -1)"]
--> ["tinyint", "tinyint", "tinyint", "binary", "tinyint"]
--> ["-2", "1", "-127", "7F", "-126"]
--> ["0", "0", "-128", "80", "126"]
SELECT int(x), bigint(x), x + x, x * 10, x / 0.001, CAST(x AS decimal(5, 0)) FROM VALUES (99999999999999999999999999999999999999BD), (12BD) t(x);
--> ["x", "x", "(x + x)", "(x * 10)", "(x / 0.001)", "x"]
--> ["int", "bigint", "decimal(38,0)", "decimal(38,0)", "decimal(38,6)", "decimal(5,0)"]
--> ["-1", "687399551400673279", null, null, null, null]
--> ["12", "12", "24", "120", "12000.000000", "12"]
SELECT sum(x), avg(x), sum(x * 10000000000000000000BD) FROM VALUES (9223372036854775807L), (9223372036854775807L) t(x);
--> ["sum(x)", "avg(x)", "sum((x * 10000000000000000000))"]
--> ["bigint", "double", "decimal(38,0)"]
--> ["-2", "9.223372036854776E18", null]
SELECT x + 1, x * 1.5, x / '2', x = 1, x > 0.5, x IN (1, 2), coalesce(x, 1), if(true, 2, x), x < DATE'2024-01-01', x BETWEEN 1 AND 2 FROM VALUES ('1.5'), ('a'), ('2023-12-31') t(x);
--> ["(x + 1)", "(x * 1.5)", "(x / 2)", "(x = 1)", "(x > 0.5)", "(x IN (1, 2))", "coalesce(x, 1)", "(IF(true, 2, x))", "(x < DATE '2024-01-01')", "between(x, 1, 2)"]
--> ["double", "double", "double", "boolean", "boolean", "boolean", "string", "string", "boolean", "boolean"]
--> ["2.5", "2.25", "0.75", "true", "true", "false", "1.5", "2", null, "true"]
--> [null, null, null, null, null, "false", "a", "2", null, null]
--> [null, null, null, null, null, "false", "2023-12-31", "2", "true", null]
SELECT 1 AS x UNION ALL SELECT 'a' UNION ALL SELECT 2.5;
--> ["x"]
--> ["string"]
--> ["1"]
--> ["a"]
--> ["2.5"]
SELECT 1 + 1F, array(1, 2F), array('a', 1, DATE'2024-01-01'), true = 1, false <=> 0.0, greatest(1L, 2F);
--> ["(1 + 1.0)", "array(1, 2.0)", "array(a, 1, DATE '2024-01-01')", "true", "((false IS NOT NULL) AND (NOT false))", "greatest(1, 2.0)"]
--> ["float", "array<float>", "array<string>", "boolean", "boolean", "float"]
--> ["2.0", "[1.0, 2.0]", "[a, 1, 2024-01-01]", "true", "true", "2.0"]
SELECT array(1)[5], array(1)[-1], element_at(array(1), 5), elt(3, 'a'), size(NULL), cardinality(CAST(NULL AS map<int, int>)), array_size(NULL);
--> ["array(1)[5]", "array(1)[-1]", "element_at(array(1), 5)", "elt(3, a)", "size(NULL)", "cardinality(NULL)", "array_size(NULL)"]
--> ["int", "int", "int", "string", "int", "int", "int"]
--> [null, null, null, null, "-1", "-1", null]
SELECT element_at(array(1), 0);
--> error INVALID_INDEX_OF_ZERO
SELECT to_date('x'), to_date('31', 'MM'), to_timestamp('x', 'yyyy'), unix_timestamp('x'), make_date(2024, 2, 30), make_timestamp(2024, 1, 1, 25, 0, 0), next_day(DATE'2024-01-01', 'x'), make_interval(2147483647);
--> ["to_date(x)", "to_date(31, MM)", "to_timestamp(x, yyyy)", "unix_timestamp(x, yyyy-MM-dd HH:mm:ss)", "make_date(2024, 2, 30)", "make_timestamp(2024, 1, 1, 25, 0, 0)", "next_day(DATE '2024-01-01', x)", "make_interval(2147483647, 0, 0, 0, 0, 0, 0.000000)"]
--> ["date", "date", "timestamp", "bigint", "date", "timestamp", "date", "interval"]
--> [null, null, null, null, null, null, null, null]
SELECT int(DATE'2024-01-01'), boolean(TIMESTAMP'2024-01-01'), timestamp(true), smallint(TIMESTAMP'2024-01-01'), CAST(array('1', 'x', '2.5') AS array<int>);
--> ["DATE '2024-01-01'", "TIMESTAMP '2024-01-01 00:00:00'", "true", "TIMESTAMP '2024-01-01 00:00:00'", "array(1, x, 2.5)"]
--> ["int", "boolean", "timestamp", "smallint", "array<int>"]
--> [null, "true", "1970-01-01 00:00:00.000001", null, "[1, null, 2]"]
SELECT conv('ffffffffffffffffff', 16, 10), parse_url('a b', 'HOST');
--> ["conv(ffffffffffffffffff, 16, 10)", "parse_url(a b, HOST)"]
--> ["string", "string"]
--> ["18446744073709551615", null]
SELECT INTERVAL 1 DAY / 0;
--> error INTERVAL_DIVIDED_BY_ZERO
SELECT int(INTERVAL '100000000000' SECOND);
--> error CAST_OVERFLOW
SELECT INTERVAL '2' YEAR - '4';
--> error DATATYPE_MISMATCH
SELECT raise_error('still');
--> error USER_RAISED_EXCEPTION
SELECT string(x), string(array(x)), try_cast(x AS string) FROM VALUES (0.0000000000), (-0.0000001230), (0.0000010000) t(x);
--> ["x", "array(x)", "x"]
--> ["string", "string", "string"]
--> ["0E-10", "[0E-10]", "0.0000000000"]
--> ["-1.230E-7", "[-1.230E-7]", "-0.0000001230"]
--> ["0.0000010000", "[0.0000010000]", "0.0000010000"]
