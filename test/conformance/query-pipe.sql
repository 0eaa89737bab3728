FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) |> WHERE t.id < 4 |> EXTEND v + 1 AS w |> SET v = w * 2, w = v + 1 |> DROP k |> ORDER BY id DESC |> LIMIT 2;
--> ["id", "v", "w"]
--> ["int", "int", "int"]
--> ["3", null, null]
--> ["2", "42", "43"]
FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) |> AGGREGATE sum(v) AS total GROUP BY k AS key, 3 |> AS g |> SELECT g.key, total;
--> ["key", "total"]
--> ["string", "bigint"]
--> ["b", null]
--> [null, "20"]
--> ["a", "20"]
--> ["a", "10"]
FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) |> AGGREGATE count(*) + 1;
--> ["(count(1) + 1)"]
--> ["bigint"]
--> ["5"]
FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) |> LEFT JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) USING (id) |> WHERE u.w > 5 |> SELECT t.id, u.id AS other;
--> ["id", "other"]
--> ["int", "int"]
--> ["2", "2"]
SELECT 1 AS x |> UNION ALL SELECT 2 |> EXCEPT (SELECT 1 |> EXTEND 2 AS y |> DROP y);
--> ["x"]
--> ["int"]
--> ["2"]
WITH c AS (SELECT k, v FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v)) TABLE c |> PIVOT (sum(v) FOR k IN ('a', 'b')) |> UNPIVOT (s FOR n IN (a, b));
--> ["n", "s"]
--> ["string", "bigint"]
--> ["a", "30"]
FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) |> WHERE EXISTS (FROM VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) |> WHERE u.id = t.id) |> SELECT id, rank() OVER w AS r WINDOW w AS (ORDER BY v);
--> ["id", "r"]
--> ["int", "int"]
--> ["1", "1"]
--> ["2", "2"]
FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) |> SET nothing = 1;
--> error UNRESOLVED_COLUMN
FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) |> WHERE sum(v) > 1;
--> error INVALID_WHERE_CONDITION
SELECT IDENTIFIER('t.' || 'id'), IDENTIFIER('ab' 's')(-v) AS a FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v);
--> ["id", "a"]
--> ["int", "int"]
--> ["1", "10"]
--> ["2", "20"]
--> ["3", null]
--> ["4", "20"]
SELECT IDENTIFIER('1 + 1');
--> error PARSE_SYNTAX_ERROR
SELECT * FROM UNNEST(array(1, 2), array('a'), CAST(NULL AS array<int>)) WITH ORDINALITY;
--> ["col0", "col1", "col2", "ordinality"]
--> ["int", "string", "int", "bigint"]
--> ["1", "a", null, "1"]
--> ["2", null, null, "2"]
SELECT id, e FROM VALUES (1, array(4, 5)), (2, array()) t(id, xs) LEFT JOIN LATERAL UNNEST(xs) AS u(e) ON true;
--> ["id", "e"]
--> ["int", "int"]
--> ["1", "5"]
--> ["1", "4"]
--> ["2", null]
FROM range(5) | WHERE id | 1 > 1 | EXTEND id | 4 AS z | AGGREGATE sum(z) AS s | ORDER BY s | LIMIT 1;
--> ["s"]
--> ["bigint"]
--> ["17"]
