SELECT n, c = 'A', c < 'B', c IN ('B', 'x'), nullif(c, 'b'), greatest(c, 'Z'), dense_rank() OVER (ORDER BY c), count(*) OVER (PARTITION BY c), concat(c, 'x') = 'AX', collation(substr(c, 1)) FROM (SELECT n, s COLLATE UTF8_LCASE AS c FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n));
--> ["n", "(c = 'A' collate UTF8_LCASE)", "(c < 'B' collate UTF8_LCASE)", "(c IN ('B' collate UTF8_LCASE, 'x' collate UTF8_LCASE))", "nullif(c, b)", "greatest(c, 'Z' collate UTF8_LCASE)", "DENSE_RANK() OVER (ORDER BY c ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "count(1) OVER (PARTITION BY c ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "(concat(c, 'x' collate UTF8_LCASE) = 'AX' collate UTF8_LCASE)", "collation(substr(c, 1, 2147483647))"]
--> ["int", "boolean", "boolean", "boolean", "string collate UTF8_LCASE", "string collate UTF8_LCASE", "int", "bigint", "boolean", "string"]
--> ["6", null, null, null, null, "Z", "1", "1", null, "SYSTEM.BUILTIN.UTF8_LCASE"]
--> ["3", "true", "true", "false", "a", "Z", "2", "1", "true", "SYSTEM.BUILTIN.UTF8_LCASE"]
--> ["5", "false", "true", "false", "A ", "Z", "3", "1", "false", "SYSTEM.BUILTIN.UTF8_LCASE"]
--> ["1", "false", "false", "true", null, "Z", "4", "2", "false", "SYSTEM.BUILTIN.UTF8_LCASE"]
--> ["2", "false", "false", "true", null, "Z", "4", "2", "false", "SYSTEM.BUILTIN.UTF8_LCASE"]
--> ["4", "false", "false", "false", "Å", "Å", "5", "1", "false", "SYSTEM.BUILTIN.UTF8_LCASE"]
SELECT n, c = 'A', c < 'B', c IN ('B', 'x'), dense_rank() OVER (ORDER BY c), count(*) OVER (PARTITION BY c), concat(c, 'x') = 'AX', collation(substr(c, 1)) FROM (SELECT n, s COLLATE utf8_binary AS c FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n));
--> ["n", "(c = A)", "(c < B)", "(c IN (B, x))", "DENSE_RANK() OVER (ORDER BY c ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "count(1) OVER (PARTITION BY c ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "(concat(c, x) = AX)", "collation(substr(c, 1, 2147483647))"]
--> ["int", "boolean", "boolean", "boolean", "int", "bigint", "boolean", "string"]
--> ["6", null, null, null, "1", "1", null, "SYSTEM.BUILTIN.UTF8_BINARY"]
--> ["5", "false", "true", "false", "2", "1", "false", "SYSTEM.BUILTIN.UTF8_BINARY"]
--> ["2", "false", "false", "true", "3", "1", "false", "SYSTEM.BUILTIN.UTF8_BINARY"]
--> ["3", "false", "false", "false", "4", "1", "false", "SYSTEM.BUILTIN.UTF8_BINARY"]
--> ["1", "false", "false", "false", "5", "1", "false", "SYSTEM.BUILTIN.UTF8_BINARY"]
--> ["4", "false", "false", "false", "6", "1", "false", "SYSTEM.BUILTIN.UTF8_BINARY"]
SELECT n, c = 'A', c < 'B', c IN ('B', 'x'), nullif(c, 'b'), greatest(c, 'Z'), dense_rank() OVER (ORDER BY c), count(*) OVER (PARTITION BY c), concat(c, 'x') = 'AX', collation(substr(c, 1)) FROM (SELECT n, s COLLATE unicode AS c FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n));
--> ["n", "(c = 'A' collate UNICODE)", "(c < 'B' collate UNICODE)", "(c IN ('B' collate UNICODE, 'x' collate UNICODE))", "nullif(c, b)", "greatest(c, 'Z' collate UNICODE)", "DENSE_RANK() OVER (ORDER BY c ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "count(1) OVER (PARTITION BY c ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "(concat(c, 'x' collate UNICODE) = 'AX' collate UNICODE)", "collation(substr(c, 1, 2147483647))"]
--> ["int", "boolean", "boolean", "boolean", "string collate UNICODE", "string collate UNICODE", "int", "bigint", "boolean", "string"]
--> ["6", null, null, null, null, "Z", "1", "1", null, "SYSTEM.BUILTIN.UNICODE"]
--> ["3", "false", "true", "false", "a", "Z", "2", "1", "false", "SYSTEM.BUILTIN.UNICODE"]
--> ["4", "false", "true", "false", "Å", "Z", "3", "1", "false", "SYSTEM.BUILTIN.UNICODE"]
--> ["5", "false", "true", "false", "A ", "Z", "4", "1", "false", "SYSTEM.BUILTIN.UNICODE"]
--> ["1", "false", "true", "false", null, "Z", "5", "1", "false", "SYSTEM.BUILTIN.UNICODE"]
--> ["2", "false", "false", "true", "B", "Z", "6", "1", "false", "SYSTEM.BUILTIN.UNICODE"]
SELECT n, c = 'A', c < 'B', c IN ('B', 'x'), nullif(c, 'b'), greatest(c, 'Z'), dense_rank() OVER (ORDER BY c), count(*) OVER (PARTITION BY c), concat(c, 'x') = 'AX', collation(substr(c, 1)) FROM (SELECT n, s COLLATE UNICODE_CI_AI_RTRIM AS c FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n));
--> ["n", "(c = 'A' collate UNICODE_CI_AI_RTRIM)", "(c < 'B' collate UNICODE_CI_AI_RTRIM)", "(c IN ('B' collate UNICODE_CI_AI_RTRIM, 'x' collate UNICODE_CI_AI_RTRIM))", "nullif(c, b)", "greatest(c, 'Z' collate UNICODE_CI_AI_RTRIM)", "DENSE_RANK() OVER (ORDER BY c ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "count(1) OVER (PARTITION BY c ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "(concat(c, 'x' collate UNICODE_CI_AI_RTRIM) = 'AX' collate UNICODE_CI_AI_RTRIM)", "collation(substr(c, 1, 2147483647))"]
--> ["int", "boolean", "boolean", "boolean", "string collate UNICODE_CI_AI_RTRIM", "string collate UNICODE_CI_AI_RTRIM", "int", "bigint", "boolean", "string"]
--> ["6", null, null, null, null, "Z", "1", "1", null, "SYSTEM.BUILTIN.UNICODE_CI_AI_RTRIM"]
--> ["4", "true", "true", "false", "Å", "Z", "2", "3", "true", "SYSTEM.BUILTIN.UNICODE_CI_AI_RTRIM"]
--> ["5", "true", "true", "false", "A ", "Z", "2", "3", "false", "SYSTEM.BUILTIN.UNICODE_CI_AI_RTRIM"]
--> ["3", "true", "true", "false", "a", "Z", "2", "3", "true", "SYSTEM.BUILTIN.UNICODE_CI_AI_RTRIM"]
--> ["1", "false", "false", "true", null, "Z", "3", "2", "false", "SYSTEM.BUILTIN.UNICODE_CI_AI_RTRIM"]
--> ["2", "false", "false", "true", null, "Z", "3", "2", "false", "SYSTEM.BUILTIN.UNICODE_CI_AI_RTRIM"]
SELECT n, c = 'A', c < 'B', c IN ('B', 'x'), nullif(c, 'b'), greatest(c, 'Z'), dense_rank() OVER (ORDER BY c), count(*) OVER (PARTITION BY c), concat(c, 'x') = 'AX', collation(substr(c, 1)) FROM (SELECT n, s COLLATE sv_CI AS c FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n));
--> ["n", "(c = 'A' collate sv_CI)", "(c < 'B' collate sv_CI)", "(c IN ('B' collate sv_CI, 'x' collate sv_CI))", "nullif(c, b)", "greatest(c, 'Z' collate sv_CI)", "DENSE_RANK() OVER (ORDER BY c ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "count(1) OVER (PARTITION BY c ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "(concat(c, 'x' collate sv_CI) = 'AX' collate sv_CI)", "collation(substr(c, 1, 2147483647))"]
--> ["int", "boolean", "boolean", "boolean", "string collate sv_CI", "string collate sv_CI", "int", "bigint", "boolean", "string"]
--> ["6", null, null, null, null, "Z", "1", "1", null, "SYSTEM.BUILTIN.sv_CI"]
--> ["3", "true", "true", "false", "a", "Z", "2", "1", "true", "SYSTEM.BUILTIN.sv_CI"]
--> ["5", "false", "true", "false", "A ", "Z", "3", "1", "false", "SYSTEM.BUILTIN.sv_CI"]
--> ["1", "false", "false", "true", null, "Z", "4", "2", "false", "SYSTEM.BUILTIN.sv_CI"]
--> ["2", "false", "false", "true", null, "Z", "4", "2", "false", "SYSTEM.BUILTIN.sv_CI"]
--> ["4", "false", "false", "false", "Å", "Å", "5", "1", "false", "SYSTEM.BUILTIN.sv_CI"]
SELECT n, c = 'A', c < 'B', c IN ('B', 'x'), nullif(c, 'b'), greatest(c, 'Z'), dense_rank() OVER (ORDER BY c), count(*) OVER (PARTITION BY c), concat(c, 'x') = 'AX', collation(substr(c, 1)) FROM (SELECT n, s COLLATE en_AI AS c FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n));
--> ["n", "(c = 'A' collate en_AI)", "(c < 'B' collate en_AI)", "(c IN ('B' collate en_AI, 'x' collate en_AI))", "nullif(c, b)", "greatest(c, 'Z' collate en_AI)", "DENSE_RANK() OVER (ORDER BY c ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "count(1) OVER (PARTITION BY c ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "(concat(c, 'x' collate en_AI) = 'AX' collate en_AI)", "collation(substr(c, 1, 2147483647))"]
--> ["int", "boolean", "boolean", "boolean", "string collate en_AI", "string collate en_AI", "int", "bigint", "boolean", "string"]
--> ["6", null, null, null, null, "Z", "1", "1", null, "SYSTEM.BUILTIN.en_AI"]
--> ["3", "false", "true", "false", "a", "Z", "2", "1", "false", "SYSTEM.BUILTIN.en_AI"]
--> ["4", "true", "true", "false", "Å", "Z", "3", "1", "false", "SYSTEM.BUILTIN.en_AI"]
--> ["5", "false", "true", "false", "A ", "Z", "4", "1", "false", "SYSTEM.BUILTIN.en_AI"]
--> ["1", "false", "true", "false", null, "Z", "5", "1", "false", "SYSTEM.BUILTIN.en_AI"]
--> ["2", "false", "false", "true", "B", "Z", "6", "1", "false", "SYSTEM.BUILTIN.en_AI"]
SELECT sum(n), count(DISTINCT s COLLATE UTF8_LCASE) FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n) GROUP BY ROLLUP (s COLLATE UTF8_LCASE_RTRIM);
--> ["sum(n)", "count(DISTINCT collate(s, UTF8_LCASE))"]
--> ["bigint", "bigint"]
--> ["6", "0"]
--> ["21", "4"]
--> ["8", "2"]
--> ["3", "1"]
--> ["4", "1"]
SELECT count(*), min(c) FROM (SELECT DISTINCT s COLLATE UNICODE_CI AS c FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n) UNION SELECT 'z');
--> error INCOMPATIBLE_COLUMN_TYPE
SELECT count(*), min(c) FROM (SELECT DISTINCT s COLLATE UNICODE_CI AS c FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n) UNION SELECT 'z' COLLATE UNICODE_CI);
--> ["count(1)", "min(c)"]
--> ["bigint", "string collate UNICODE_CI"]
--> ["6", "a"]
SELECT n FROM (SELECT n, CAST(s AS string COLLATE UTF8_LCASE) AS s FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n)) JOIN VALUES ('B') u(s) USING (s);
--> error INDETERMINATE_COLLATION_IN_EXPRESSION
SELECT n FROM (SELECT n, CAST(s AS string COLLATE UTF8_LCASE) AS s FROM VALUES ('b', 1), ('B', 2), ('a', 3), ('Å', 4), ('A ', 5), (NULL, 6) t(s, n)) JOIN (SELECT 'B' COLLATE UTF8_LCASE AS s) USING (s);
--> ["n"]
--> ["int"]
--> ["1"]
--> ["2"]
SELECT 'İ' COLLATE UTF8_LCASE = 'i̇', 'ς' COLLATE UTF8_LCASE = 'Σ', 'ß' COLLATE UTF8_LCASE = 'SS', array('a' COLLATE UTF8_LCASE) = array('A'), CAST('a' COLLATE UTF8_LCASE AS string) = 'A';
--> ["(collate(İ, UTF8_LCASE) = 'i̇' collate UTF8_LCASE)", "(collate(ς, UTF8_LCASE) = 'Σ' collate UTF8_LCASE)", "(collate(ß, UTF8_LCASE) = 'SS' collate UTF8_LCASE)", "(array(collate(a, UTF8_LCASE)) = array(A))", "(CAST(collate(a, UTF8_LCASE) AS STRING) = A)"]
--> ["boolean", "boolean", "boolean", "boolean", "boolean"]
--> ["true", "true", "false", "true", "false"]
SELECT 'a' COLLATE UTF8_LCASE = 'a' COLLATE UNICODE;
--> error COLLATION_MISMATCH
SELECT 'a' COLLATE nonsense;
--> error COLLATION_INVALID_NAME
SELECT upper('a' COLLATE UTF8_BINARY) = 'A', replace('a' COLLATE UTF8_BINARY, 'a', 'b') = 'b';
--> ["(upper(collate(a, UTF8_BINARY)) = A)", "(replace(collate(a, UTF8_BINARY), a, b) = b)"]
--> ["boolean", "boolean"]
--> ["true", "true"]
