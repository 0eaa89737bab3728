SELECT hex(hll_sketch_agg(s)) AS text, hex(hll_sketch_agg(length(s))) AS number, hex(hll_sketch_agg(CAST(NULL AS int), 4)) AS nothing FROM VALUES ('more than sixteen bytes, é'), (NULL) t(s);
--> ["text", "number", "nothing"]
--> ["string", "string", "string"]
--> ["0201070C030001081E3AFE0500000000000000000000000000000000000000000000000000000000", "0201070C03000108223BEB0500000000000000000000000000000000000000000000000000000000", "02010704030400080000000000000000000000000000000000000000000000000000000000000000"]
SELECT hex(hll_sketch_agg(id, 4)) AS few, md5(hll_sketch_agg(id, 5)) AS more, hex(hll_union_agg(CAST(NULL AS binary))) AS nothing FROM range(0, 100, 1, 2);
--> ["few", "more", "nothing"]
--> ["string", "string", "string"]
--> ["0A0107040010020A0000000000000000000000000000FB3F0000000000000000030000000000000004020307030403060304050202030704", "01f0b833e954e289b562fbf8acc0cae8", "0201070C030400080000000000000000000000000000000000000000000000000000000000000000"]
SELECT n, hll_sketch_estimate(hll_sketch_agg(id)) AS usual, hll_sketch_estimate(hll_sketch_agg(string(id), 6)) AS small, hll_sketch_estimate(hll_sketch_agg(id, 21)) AS large FROM (SELECT n, int(id / 2) + id % 2 * 1000000 AS id FROM (SELECT id, explode(array(5, 300, 1000, 4000, 9000, 30000)) AS n FROM range(0, 30000, 1, 2)) WHERE id % 15000 < n / 2) GROUP BY n;
--> ["n", "usual", "small", "large"]
--> ["int", "bigint", "bigint", "bigint"]
--> ["5", "6", "6", "6"]
--> ["300", "300", "336", "300"]
--> ["4000", "4047", "3997", "4000"]
--> ["9000", "9232", "9816", "9000"]
--> ["30000", "30355", "28780", "30001"]
--> ["1000", "991", "1149", "1000"]
SELECT hll_sketch_estimate(hll_union_agg(s, true)) AS n FROM (SELECT hll_sketch_agg(id, 10) AS s FROM range(0, 4000, 1, 2) UNION ALL SELECT hll_sketch_agg(id) FROM range(3000, 9000, 1, 2) UNION ALL SELECT hll_sketch_agg(id) FROM range(-20, 0));
--> ["n"]
--> ["bigint"]
--> ["9668"]
SELECT hll_sketch_estimate(hll_union(hll_sketch_agg(a), hll_sketch_agg(b))) AS n FROM VALUES ('a', ''), ('b', 'c'), ('a', 'b') t(a, b);
--> ["n"]
--> ["bigint"]
--> ["3"]
SELECT hll_sketch_estimate(X'0301070C05000009090000000000000081BC5D0600000000000000000000000000000000862FF90D00000000000000000000000000000000CBD7C20400000000000000000000000000000000C1E9170500000000D216730700000000000000007581660700000000000000000000000000000000FC2D420A7B65E6082BF2FB06000000000000000000000000') AS n;
--> ["n"]
--> ["bigint"]
--> ["9"]
SELECT hll_union(hll_sketch_agg(id, 12), hll_sketch_agg(id, 13)) AS s FROM range(3);
--> error HLL_UNION_DIFFERENT_LG_K
SELECT hll_sketch_estimate(X'616263') AS n;
--> error HLL_INVALID_INPUT_SKETCH_BUFFER
SELECT hll_sketch_agg(id, 2) AS s FROM range(3);
--> error HLL_INVALID_LG_K
