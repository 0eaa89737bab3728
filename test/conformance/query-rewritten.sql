-- Forms that DuckDB cannot plan, or that its optimiser would change.
SELECT sum(x + 1) FROM VALUES (2147483647), (5) t(x);
--> error ARITHMETIC_OVERFLOW
SELECT x FROM VALUES (2147483647), (5) t(x) WHERE x + 1 > 3;
--> error ARITHMETIC_OVERFLOW
SELECT x FROM VALUES (2147483647), (5) t(x) WHERE 4 = 2 * x;
--> error ARITHMETIC_OVERFLOW
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) LEFT JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND t.id IN (SELECT n FROM VALUES (1), (2), (NULL) z(n));
--> ["id", "k", "v", "id", "w"]
--> ["int", "string", "int", "int", "int"]
--> ["1", "a", "10", "1", "5"]
--> ["2", "a", "20", "2", "7"]
--> ["2", "a", "20", "2", null]
--> ["3", "b", null, null, null]
--> ["4", null, "20", null, null]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) LEFT JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND NOT EXISTS (SELECT 1 FROM VALUES (1), (2), (NULL) z(n) WHERE n = u.id AND n > 1);
--> ["id", "k", "v", "id", "w"]
--> ["int", "string", "int", "int", "int"]
--> ["1", "a", "10", "1", "5"]
--> ["2", "a", "20", null, null]
--> ["3", "b", null, null, null]
--> ["4", null, "20", null, null]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) RIGHT JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND t.id IN (SELECT n FROM VALUES (1), (2), (NULL) z(n));
--> ["id", "k", "v", "id", "w"]
--> ["int", "string", "int", "int", "int"]
--> ["1", "a", "10", "1", "5"]
--> ["2", "a", "20", "2", null]
--> ["2", "a", "20", "2", "7"]
--> [null, null, null, "9", "9"]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) RIGHT JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND NOT EXISTS (SELECT 1 FROM VALUES (1), (2), (NULL) z(n) WHERE n = u.id AND n > 1);
--> ["id", "k", "v", "id", "w"]
--> ["int", "string", "int", "int", "int"]
--> ["1", "a", "10", "1", "5"]
--> [null, null, null, "2", null]
--> [null, null, null, "2", "7"]
--> [null, null, null, "9", "9"]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) FULL JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND t.id IN (SELECT n FROM VALUES (1), (2), (NULL) z(n));
--> ["id", "k", "v", "id", "w"]
--> ["int", "string", "int", "int", "int"]
--> ["1", "a", "10", "1", "5"]
--> ["2", "a", "20", "2", "7"]
--> ["2", "a", "20", "2", null]
--> ["3", "b", null, null, null]
--> ["4", null, "20", null, null]
--> [null, null, null, "9", "9"]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) FULL JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND NOT EXISTS (SELECT 1 FROM VALUES (1), (2), (NULL) z(n) WHERE n = u.id AND n > 1);
--> ["id", "k", "v", "id", "w"]
--> ["int", "string", "int", "int", "int"]
--> ["1", "a", "10", "1", "5"]
--> ["2", "a", "20", null, null]
--> [null, null, null, "2", "7"]
--> [null, null, null, "2", null]
--> ["3", "b", null, null, null]
--> ["4", null, "20", null, null]
--> [null, null, null, "9", "9"]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) SEMI JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND t.id IN (SELECT n FROM VALUES (1), (2), (NULL) z(n));
--> ["id", "k", "v"]
--> ["int", "string", "int"]
--> ["1", "a", "10"]
--> ["2", "a", "20"]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) SEMI JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND NOT EXISTS (SELECT 1 FROM VALUES (1), (2), (NULL) z(n) WHERE n = u.id AND n > 1);
--> ["id", "k", "v"]
--> ["int", "string", "int"]
--> ["1", "a", "10"]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) ANTI JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND t.id IN (SELECT n FROM VALUES (1), (2), (NULL) z(n));
--> ["id", "k", "v"]
--> ["int", "string", "int"]
--> ["3", "b", null]
--> ["4", null, "20"]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) ANTI JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND NOT EXISTS (SELECT 1 FROM VALUES (1), (2), (NULL) z(n) WHERE n = u.id AND n > 1);
--> ["id", "k", "v"]
--> ["int", "string", "int"]
--> ["2", "a", "20"]
--> ["3", "b", null]
--> ["4", null, "20"]
SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) LEFT JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON (t.id IN (SELECT n FROM VALUES (1), (2), (NULL) z(n))) IS NULL AND u.id = 9;
--> ["id", "k", "v", "id", "w"]
--> ["int", "string", "int", "int", "int"]
--> ["1", "a", "10", null, null]
--> ["2", "a", "20", null, null]
--> ["3", "b", null, null, null]
--> ["4", null, "20", null, null]
SELECT * FROM VALUES (1), (2), (NULL) z(n), LATERAL (SELECT t.id, w FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) LEFT JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id AND u.id = n);
--> ["n", "id", "w"]
--> ["int", "int", "int"]
--> ["1", "1", "5"]
--> ["1", "2", null]
--> ["1", "3", null]
--> ["1", "4", null]
--> ["2", "1", null]
--> ["2", "2", "7"]
--> ["2", "2", null]
--> ["2", "3", null]
--> ["2", "4", null]
--> [null, "1", null]
--> [null, "2", null]
--> [null, "3", null]
--> [null, "4", null]
SELECT n, (SELECT sum(v) FROM (SELECT * FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) WHERE id <= n) t SEMI JOIN VALUES (1, 5), (2, NULL), (2, 7), (9, 9) u(id, w) ON t.id = u.id) AS s FROM VALUES (1), (2), (NULL) z(n);
--> ["n", "s"]
--> ["int", "bigint"]
--> ["1", "10"]
--> ["2", "30"]
--> [null, null]
SELECT n, (SELECT max(s) FROM (SELECT sum(v) OVER (ORDER BY id + n) AS s FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v))) AS m FROM VALUES (1), (2), (NULL) z(n);
--> ["n", "m"]
--> ["int", "bigint"]
--> ["1", "50"]
--> ["2", "50"]
--> [null, "50"]
SELECT * FROM VALUES (1), (2), (NULL) z(n), LATERAL (SELECT id FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) WHERE id >= n ORDER BY id OFFSET 2);
--> ["n", "id"]
--> ["int", "int"]
--> ["1", "3"]
--> ["1", "4"]
--> ["2", "4"]
SELECT k, v, grouping_id(), count(*) FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v) GROUP BY k, v GROUPING SETS ((k), ());
--> ["k", "v", "grouping_id()", "count(1)"]
--> ["string", "int", "bigint", "bigint"]
--> ["b", null, "1", "1"]
--> [null, null, "3", "4"]
--> [null, null, "1", "1"]
--> ["a", null, "1", "2"]
SELECT id, first_value(v) FILTER (WHERE id > 2) OVER (ORDER BY id) AS f, last(v, true) FILTER (WHERE id < 4) OVER (ORDER BY id) AS l FROM VALUES (1, 'a', 10), (2, 'a', 20), (3, 'b', NULL), (4, NULL, 20) t(id, k, v);
--> ["id", "f", "l"]
--> ["int", "int", "int"]
--> ["1", null, "10"]
--> ["2", null, "20"]
--> ["3", null, "20"]
--> ["4", null, "20"]
SELECT count(DISTINCT m) FROM VALUES (map('x', 1, 'y', 2)), (map('y', 2, 'x', 1)) t(m);
--> ["count(DISTINCT m)"]
--> ["bigint"]
--> ["1"]
SELECT s, count(*) FROM VALUES (named_struct('a', array(map(2, -0.0D, 1, 1D)))), (named_struct('a', array(map(1, 1D, 2, 0D)))) t(s) GROUP BY s;
--> ["s", "count(1)"]
--> ["struct<a:array<map<int,double>>>", "bigint"]
--> ["{[{1 -> 1.0, 2 -> 0.0}]}", "2"]
SELECT try_sum(x), try_avg(x) FROM VALUES (90000000000000000000000000000000000000BD), (90000000000000000000000000000000000000BD) t(x);
--> ["try_sum(x)", "try_avg(x)"]
--> ["decimal(38,0)", "decimal(38,4)"]
--> [null, null]
SELECT try_sum(x) FROM VALUES (90000000000000000000000000000000000000BD), (-80000000000000000000000000000000000000BD), (7) t(x);
--> ["try_sum(x)"]
--> ["decimal(38,0)"]
--> ["10000000000000000000000000000000000007"]
SELECT var_pop(x), stddev(x) FROM VALUES (7000000000005D), (7000000000007D) t(x);
--> ["var_pop(x)", "stddev(x)"]
--> ["double", "double"]
--> ["1.0", "1.4142135623730951"]
WITH RECURSIVE n(i) AS (WITH n(i) AS (SELECT 1) SELECT i FROM n UNION ALL SELECT i + 1 FROM n WHERE i < 4) SELECT i FROM n;
--> ["i"]
--> ["int"]
--> ["1"]
--> ["2"]
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n LIMIT 4;
--> ["i"]
--> ["int"]
--> ["1"]
--> ["2"]
--> ["3"]
--> ["4"]
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL (SELECT i + 1 FROM n WHERE i < 3 UNION ALL SELECT i + 2 FROM n WHERE i < 2)) SELECT i FROM n;
--> ["i"]
--> ["int"]
--> ["1"]
--> ["2"]
--> ["3"]
--> ["3"]
SELECT max(x) FROM VALUES (9, 1), (5, 2) t(x, all) GROUP BY all ORDER BY all LIMIT 1;
--> ["max(x)"]
--> ["int"]
--> ["9"]
SELECT 'x' AS s FROM VALUES (named_struct('a', 1)) t(s) GROUP BY s HAVING s.a > 0 ORDER BY s.a;
--> ["s"]
--> ["string"]
--> ["x"]
SELECT k AS n, k AS n, count(*) FROM VALUES (2), (1) t(k) GROUP BY n HAVING count(*);
--> ["n", "n", "count(1)"]
--> ["int", "int", "bigint"]
--> ["2", "2", "1"]
--> ["1", "1", "1"]
SELECT s.price, price * 2 AS twice FROM VALUES (named_struct('price', 4)) t(s);
--> ["price", "twice"]
--> ["int", "int"]
--> ["4", "8"]
SELECT array(1, 2) AS a, explode(a) AS e, count(*) AS n;
--> ["a", "e", "n"]
--> ["array<int>", "int", "bigint"]
--> ["[1, 2]", "1", "1"]
--> ["[1, 2]", "2", "1"]
SELECT explode(tags) AS tag FROM VALUES (array('a', 'b')), (array('a', 'b')) t(tags) GROUP BY ALL;
--> ["tag"]
--> ["string"]
--> ["a"]
--> ["b"]
SELECT x IN (SELECT 1) AS known, count(*) FROM VALUES (1), (2), (3) t(x) GROUP BY x IN (SELECT 1);
--> ["known", "count(1)"]
--> ["boolean", "bigint"]
--> ["false", "2"]
--> ["true", "1"]
WITH c AS (SELECT x, x FROM VALUES (1) t(x) UNION SELECT 2, 3) SELECT x FROM c;
--> ["x"]
--> ["int"]
--> ["1"]
--> ["2"]
SELECT * FROM (SELECT 1 AS a) LEFT JOIN (SELECT 2 AS c) ON (a IN (SELECT CAST(NULL AS int))) IS NULL;
--> ["a", "c"]
--> ["int", "int"]
--> ["1", "2"]
SELECT * FROM range(1) LEFT JOIN (SELECT 2 AS c) ON (id IN (SELECT CAST(NULL AS int))) IS NULL;
--> ["id", "c"]
--> ["bigint", "int"]
--> ["0", null]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, count(l.id + r.id) as m from range(1) l left join range(1) r on l.id not in (select n from s);
--> ["n", "m"]
--> ["bigint", "bigint"]
--> ["1", "1"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, count(l.id + r.id) as m from range(1) l left join range(1) r on r.id not in (select n from s);
--> ["n", "m"]
--> ["bigint", "bigint"]
--> ["1", "0"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, count(l.id + r.id) as m from range(1) l left join range(1) r on (l.id = r.id + 7 or l.id not in (select n from s));
--> ["n", "m"]
--> ["bigint", "bigint"]
--> ["1", "1"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, count(l.id + r.id) as m from range(1) l right join range(1) r on r.id not in (select n from s);
--> ["n", "m"]
--> ["bigint", "bigint"]
--> ["1", "1"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, count(l.id + r.id) as m from range(1) l right join range(1) r on l.id not in (select n from s where k > l.id);
--> ["n", "m"]
--> ["bigint", "bigint"]
--> ["1", "0"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, count(l.id + r.id) as m from range(1) l full join range(1) r on r.id not in (select n from s);
--> ["n", "m"]
--> ["bigint", "bigint"]
--> ["1", "1"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, count(l.id + r.id) as m from range(1) l inner join range(1) r on l.id not in (select n from s);
--> ["n", "m"]
--> ["bigint", "bigint"]
--> ["0", "0"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, count(l.id + r.id) as m from range(1) l inner join range(1) r on (l.id = r.id + 7 or l.id not in (select n from s));
--> ["n", "m"]
--> ["bigint", "bigint"]
--> ["1", "1"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, 0 as m from range(1) l semi join range(1) r on (l.id = r.id + 7 or l.id not in (select n from s));
--> ["n", "m"]
--> ["bigint", "int"]
--> ["1", "0"]
with s as (select * from values (null, 5), (9, 5) t(n, k)) select count(*) as n, 0 as m from range(1) l anti join range(1) r on l.id not in (select n from s);
--> ["n", "m"]
--> ["bigint", "int"]
--> ["0", "0"]
