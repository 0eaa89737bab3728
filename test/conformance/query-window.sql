SELECT id, row_number() OVER (PARTITION BY k ORDER BY id DESC), rank() OVER (ORDER BY v), sum(v) OVER (), sum(v) OVER (ORDER BY v), lag(v) OVER (ORDER BY id) FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> ["id", "row_number() OVER (PARTITION BY k ORDER BY id DESC NULLS LAST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "RANK() OVER (ORDER BY v ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "sum(v) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "sum(v) OVER (ORDER BY v ASC NULLS FIRST RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "lag(v, 1, NULL) OVER (ORDER BY id ASC NULLS FIRST ROWS BETWEEN -1 FOLLOWING AND -1 FOLLOWING)"]
--> ["int", "int", "int", "bigint", "bigint", "int"]
--> ["4", "1", "4", "55", "55", null]
--> ["2", "1", "4", "55", "55", "10"]
--> ["1", "2", "3", "55", "15", null]
--> ["5", "1", "2", "55", "5", "20"]
--> ["3", "2", "1", "55", null, "20"]
SELECT id, sum(v) OVER w AS s, count(*) OVER w AS n FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v) WINDOW w AS (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 2 FOLLOWING);
--> ["id", "s", "n"]
--> ["int", "bigint", "bigint"]
--> ["1", "30", "3"]
--> ["2", "50", "4"]
--> ["3", "45", "4"]
--> ["4", "25", "3"]
--> ["5", "25", "2"]
SELECT id, sum(id) OVER (ORDER BY v RANGE BETWEEN 10 PRECEDING AND CURRENT ROW) AS a, sum(id) OVER (ORDER BY v DESC RANGE 5 PRECEDING) AS b, sum(id) OVER (ORDER BY id ROWS BETWEEN -1 FOLLOWING AND UNBOUNDED FOLLOWING) AS c FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> ["id", "a", "b", "c"]
--> ["int", "bigint", "bigint", "bigint"]
--> ["1", "6", "1", "15"]
--> ["2", "7", "6", "15"]
--> ["3", "3", "3", "14"]
--> ["4", "7", "6", "12"]
--> ["5", "5", "6", "9"]
SELECT d, count(*) OVER (ORDER BY d RANGE INTERVAL 2 DAYS PRECEDING) AS a, count(*) OVER (ORDER BY d RANGE 1 PRECEDING) AS b FROM VALUES (DATE'2020-01-01'), (DATE'2020-01-03'), (DATE'2020-01-04') t(d);
--> ["d", "a", "b"]
--> ["date", "bigint", "bigint"]
--> ["2020-01-01", "1", "1"]
--> ["2020-01-03", "2", "1"]
--> ["2020-01-04", "2", "2"]
SELECT k, sum(sum(v)) OVER (ORDER BY k) AS s, rank() OVER (ORDER BY max(id)) AS r FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v) GROUP BY k HAVING k IS NOT NULL;
--> ["k", "s", "r"]
--> ["string", "bigint", "int"]
--> ["a", "30", "1"]
--> ["b", "35", "2"]
SELECT id, sum(v) FILTER (WHERE id > 1) OVER (PARTITION BY k) AS s, s + 1 AS u FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> ["id", "s", "u"]
--> ["int", "bigint", "bigint"]
--> ["4", "20", "21"]
--> ["1", "20", "21"]
--> ["2", "20", "21"]
--> ["3", "5", "6"]
--> ["5", "5", "6"]
SELECT id FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v) ORDER BY row_number() OVER (ORDER BY v DESC, id) LIMIT 2;
--> error UNSUPPORTED_EXPR_FOR_OPERATOR
SELECT id FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v) QUALIFY row_number() OVER (PARTITION BY k ORDER BY id) = 1;
--> ["id"]
--> ["int"]
--> ["4"]
--> ["1"]
--> ["3"]
SELECT id, rank() OVER (ORDER BY v DESC) AS r FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v) QUALIFY r = 1;
--> ["id", "r"]
--> ["int", "int"]
--> ["2", "1"]
--> ["4", "1"]
SELECT row_number() FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> error WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE
SELECT row_number() OVER () FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> error WINDOW_FUNCTION_FRAME_NOT_ORDERED
SELECT id FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v) WHERE rank() OVER (ORDER BY id) = 1;
--> error WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE
SELECT count(DISTINCT v) OVER () FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> error DISTINCT_WINDOW_FUNCTION_UNSUPPORTED
SELECT sum(v) OVER w FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> error MISSING_WINDOW_SPECIFICATION
SELECT sum(v) OVER (ORDER BY id, v RANGE 1 PRECEDING) FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> error DATATYPE_MISMATCH
SELECT sum(v) OVER (ORDER BY id ROWS BETWEEN 1 FOLLOWING AND 1 PRECEDING) FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20), (5, 'b', 5) t(id, k, v);
--> error DATATYPE_MISMATCH
SELECT string(d), rank() OVER (ORDER BY d), count(*) OVER (ORDER BY d RANGE 1 PRECEDING) AS n FROM VALUES (-0.0D), (1D) AS t(d);
--> ["d", "RANK() OVER (ORDER BY d ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)", "n"]
--> ["string", "int", "bigint"]
--> ["-0.0", "1", "1"]
--> ["1.0", "2", "2"]
SELECT string(d) FROM (SELECT d FROM VALUES (1D), (-0.0D) AS t(d) ORDER BY d);
--> ["d"]
--> ["string"]
--> ["-0.0"]
--> ["1.0"]
