SELECT max_by(x,y,3), min_by(x,y,2) from values ('a',1),(null,5),('c',null),('d',2) t(x,y);
--> ["max_by(x, y, 3)", "min_by(x, y, 2)"]
--> ["array<string>", "array<string>"]
--> ["[null, d, a]", "[a, d]"]

SELECT max_by(x,y,3) from values ('a',cast(null as int)) t(x,y);
--> ["max_by(x, y, 3)"]
--> ["array<string>"]
--> [null]

SELECT max_by(x,y,0) from values ('a',1) t(x,y);
--> error DATATYPE_MISMATCH

SELECT max_by(x,y,100001) from values ('a',1) t(x,y);
--> error DATATYPE_MISMATCH

SELECT corr(x,y) from values (1,1),(1,2) t(x,y);
--> ["corr(x, y)"]
--> ["double"]
--> [null]

SELECT corr(x,y), skewness(x), kurtosis(x), regr_r2(x,y), regr_slope(x,y), regr_sxx(x,y), regr_avgx(x,y), regr_count(x,y) from values (1,1.5) t(x,y);
--> ["corr(x, y)", "skewness(x)", "kurtosis(x)", "regr_r2(x, y)", "regr_slope(x, y)", "regr_sxx(x, y)", "regr_avgx(x, y)", "regr_count(x, y)"]
--> ["double", "double", "double", "double", "double", "double", "decimal(6,5)", "bigint"]
--> [null, null, null, null, null, "0.0", "1.50000", "1"]

SELECT regr_r2(x,y), regr_r2(y,x), regr_slope(x,y), regr_intercept(x,y), regr_slope(y,x),regr_sxy(x,y) from values (1,1),(1,2) t(x,y);
--> ["regr_r2(x, y)", "regr_r2(y, x)", "regr_slope(x, y)", "regr_intercept(x, y)", "regr_slope(y, x)", "regr_sxy(x, y)"]
--> ["double", "double", "double", "double", "double", "double"]
--> ["1.0", null, "0.0", "1.0", null, "0.0"]

SELECT mode(x,true), mode() within group (order by x), mode() within group (order by x desc) from values (1),(1),(2),(2),(3) t(x);
--> ["mode() WITHIN GROUP (ORDER BY x DESC)", "mode() WITHIN GROUP (ORDER BY x DESC)", "mode() WITHIN GROUP (ORDER BY x)"]
--> ["int", "int", "int"]
--> ["1", "1", "2"]

SELECT percentile_approx(x,0.5), percentile_approx(x,array()), percentile(x,array()) from values (1.5),(2.5) t(x);
--> ["percentile_approx(x, 0.5, 10000)", "percentile_approx(x, array(), 10000)", "percentile(x, array(), 1)"]
--> ["decimal(2,1)", "array<decimal(2,1)>", "array<double>"]
--> ["1.5", null, null]

SELECT percentile_approx(x,0.5) from values ('1') t(x);
--> ["percentile_approx(x, 0.5, 10000)"]
--> ["double"]
--> ["1.0"]

SELECT percentile(x,0.5,f) from values (1,-1) t(x,f);
--> error NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION

SELECT percentile_disc(0.5) within group (order by x desc), percentile_cont(0.3) within group (order by x desc) from values (1),(2),(3),(4) t(x);
--> ["percentile_disc(0.5) WITHIN GROUP (ORDER BY x DESC)", "percentile_cont(0.3) WITHIN GROUP (ORDER BY x DESC)"]
--> ["double", "double"]
--> ["3.0", "3.1"]

SELECT array_sort(array(2,1), (a,b)->cast(null as int));
--> error COMPARATOR_RETURNS_NULL

SELECT array_sort(array(2,1), (a,b)->1L);
--> error DATATYPE_MISMATCH

SELECT to_json(map('b',named_struct('z',1,'a',2),'a',null), map('sortKeys','true')), to_json(map(array('x',null),1)), to_json(map(named_struct('a','x','b',1.5d,'c',date'2020-01-01'),1));
--> ["to_json(map(b, named_struct(z, 1, a, 2), a, NULL))", "to_json(map(array(x, NULL), 1))", "to_json(map(named_struct(a, x, b, 1.5, c, DATE '2020-01-01'), 1))"]
--> ["string", "string", "string"]
--> ["{\"a\":null,\"b\":{\"a\":2,\"z\":1}}", "{\"[x,null]\":1}", "{\"[x,1.5,18262]\":1}"]

SELECT j, cast(from_json(j,'a int, b string, c array<int>, d struct<x:int,y:int>, e map<string,int>') as string) from values ('{"a":"1","b":{"x": 1.50, "y":[1, 2]}}'),('{"a":1.0,"b":1.50,"c":[1,"x"],"d":{"x":"q","y":2},"e":{"k":"x","l":1}}'),('[{"a":1}]'),('{"a":1,"b":'),('null'),(' '),('1'),('{"a":1} x'),('{"a":"","b":"","c":"","d":""}'),('{"A":1,"a":2,"a":3,"e":{"k":1,"k":2}}'),('{"a":3000000000,"b":1e2}'),('{"a":1,"b":NaN}'),('[]'),('{"c":[1,[2],3],"a":4}'),('{"a":[1],"b":true,"d":[1]}'),('{"a":1,"a":"x"}') t(j);
--> ["j", "CAST(from_json(j) AS STRING)"]
--> ["string", "string"]
--> ["{\"a\":\"1\",\"b\":{\"x\": 1.50, \"y\":[1, 2]}}", "{null, {\"x\":1.5,\"y\":[1,2]}, null, null, null}"]
--> ["{\"a\":1.0,\"b\":1.50,\"c\":[1,\"x\"],\"d\":{\"x\":\"q\",\"y\":2},\"e\":{\"k\":\"x\",\"l\":1}}", "{null, 1.5, null, {null, 2}, null}"]
--> ["[{\"a\":1}]", "{null, null, null, null, null}"]
--> ["{\"a\":1,\"b\":", "{null, null, null, null, null}"]
--> ["null", "{null, null, null, null, null}"]
--> [" ", null]
--> ["1", "{null, null, null, null, null}"]
--> ["{\"a\":1} x", "{1, null, null, null, null}"]
--> ["{\"a\":\"\",\"b\":\"\",\"c\":\"\",\"d\":\"\"}", "{null, , null, null, null}"]
--> ["{\"A\":1,\"a\":2,\"a\":3,\"e\":{\"k\":1,\"k\":2}}", "{3, null, null, null, {k -> 1, k -> 2}}"]
--> ["{\"a\":3000000000,\"b\":1e2}", "{null, 100.0, null, null, null}"]
--> ["{\"a\":1,\"b\":NaN}", "{1, \"NaN\", null, null, null}"]
--> ["[]", "{null, null, null, null, null}"]
--> ["{\"c\":[1,[2],3],\"a\":4}", "{4, null, null, null, null}"]
--> ["{\"a\":[1],\"b\":true,\"d\":[1]}", "{null, true, null, null, null}"]
--> ["{\"a\":1,\"a\":\"x\"}", "{1, null, null, null, null}"]

SELECT j, cast(from_json(j,'array<struct<a:int,b:int>>') as string), cast(from_json(j,'map<string,int>') as string),cast(from_json(j,'array<int>') as string),cast(from_json(j,'struct<z:array<struct<a:int,b:int>>,m:map<string,struct<a:int,b:int>>>') as string) from values ('{"a":1}'),('[{"a":"x","b":1},{"a":2}]'),('{"a":"x","b":1}'),('[1,"x"]'),('null'),('[null]'),('{"z":[{"a":"x","b":1},{"a":2}],"m":{"k":{"a":"x","b":1},"l":{"a":1}}}'),('[1,') t(j);
--> ["j", "CAST(from_json(j) AS STRING)", "CAST(entries AS STRING)", "CAST(from_json(j) AS STRING)", "CAST(from_json(j) AS STRING)"]
--> ["string", "string", "string", "string", "string"]
--> ["{\"a\":1}", "[{1, null}]", "{a -> 1}", null, "{null, null}"]
--> ["[{\"a\":\"x\",\"b\":1},{\"a\":2}]", "[{null, 1}, {2, null}]", null, null, "{null, null}"]
--> ["{\"a\":\"x\",\"b\":1}", "[{null, 1}]", null, null, "{null, null}"]
--> ["[1,\"x\"]", null, null, null, "{null, null}"]
--> ["null", null, null, null, "{null, null}"]
--> ["[null]", "[null]", null, "[null]", "{null, null}"]
--> ["{\"z\":[{\"a\":\"x\",\"b\":1},{\"a\":2}],\"m\":{\"k\":{\"a\":\"x\",\"b\":1},\"l\":{\"a\":1}}}", "[{null, null}]", null, null, "{[{null, 1}, {2, null}], {k -> {null, 1}, l -> {1, null}}}"]
--> ["[1,", null, null, null, "{null, null}"]

SELECT j, cast(from_json(concat('{"a":',j,',"b":',j,',"c":',j,',"d":',j,',"e":',j,',"f":',j,',"g":',j,',"h":',j,',"i":',j,'}'),'a double,b decimal(6,2),c date,d timestamp,e boolean,f tinyint,g string,h timestamp_ntz,i float') as string) from values ('1'),('200'),('1.005'),('"1.5"'),('"1,000.5"'),('"NaN"'),('"+INF"'),('-Infinity'),('"2020-01-02"'),('"2020-1-2 3:4:5"'),('"2020-01-02T03:04:05.123+02:00"'),('"true"'),('"YWJj"'),('"2020"'),('"12"'),('123456'),('-0'),('""') t(j);
--> ["j", "CAST(from_json(concat({\"a\":, j, ,\"b\":, j, ,\"c\":, j, ,\"d\":, j, ,\"e\":, j, ,\"f\":, j, ,\"g\":, j, ,\"h\":, j, ,\"i\":, j, })) AS STRING)"]
--> ["string", "string"]
--> ["1", "{1.0, 1.00, null, 1970-01-01 00:00:01, null, 1, 1, null, 1.0}"]
--> ["200", "{200.0, 200.00, null, 1970-01-01 00:03:20, null, -56, 200, null, 200.0}"]
--> ["1.005", "{1.005, 1.01, null, null, null, null, 1.005, null, 1.005}"]
--> ["\"1.5\"", "{null, 1.50, null, null, null, null, 1.5, null, null}"]
--> ["\"1,000.5\"", "{null, 1000.50, null, null, null, null, 1,000.5, null, null}"]
--> ["\"NaN\"", "{NaN, null, null, null, null, null, NaN, null, NaN}"]
--> ["\"+INF\"", "{Infinity, null, null, null, null, null, +INF, null, Infinity}"]
--> ["-Infinity", "{-Infinity, null, null, null, null, null, \"-Infinity\", null, -Infinity}"]
--> ["\"2020-01-02\"", "{null, null, 2020-01-02, 2020-01-02 00:00:00, null, null, 2020-01-02, 2020-01-02 00:00:00, null}"]
--> ["\"2020-1-2 3:4:5\"", "{null, null, 2020-01-02, 2020-01-02 03:04:05, null, null, 2020-1-2 3:4:5, 2020-01-02 03:04:05, null}"]
--> ["\"2020-01-02T03:04:05.123+02:00\"", "{null, null, 2020-01-02, 2020-01-02 01:04:05.123, null, null, 2020-01-02T03:04:05.123+02:00, null, null}"]
--> ["\"true\"", "{null, null, null, null, null, null, true, null, null}"]
--> ["\"YWJj\"", "{null, null, null, null, null, null, YWJj, null, null}"]
--> ["\"2020\"", "{null, 2020.00, 2020-01-01, 2020-01-01 00:00:00, null, null, 2020, 2020-01-01 00:00:00, null}"]
--> ["\"12\"", "{null, 12.00, 1970-01-13, null, null, null, 12, null, null}"]
--> ["123456", "{123456.0, null, null, 1970-01-02 10:17:36, null, null, 123456, null, 123456.0}"]
--> ["-0", "{0.0, 0.00, null, 1970-01-01 00:00:00, null, 0, 0, null, 0.0}"]
--> ["\"\"", "{null, null, null, null, null, null, , null, null}"]

SELECT from_json('{"a":"x"}','a int, _corrupt_record string'), from_json('{"a":1}','a int, _corrupt_record string');
--> ["from_json({\"a\":\"x\"})", "from_json({\"a\":1})"]
--> ["struct<a:int,_corrupt_record:string>", "struct<a:int,_corrupt_record:string>"]
--> ["{null, {\"a\":\"x\"}}", "{1, null}"]

SELECT from_json('{"a":"x"}','a int', map('mode','FAILFAST'));
--> error MALFORMED_RECORD_IN_PARSING

SELECT from_json('1','int');
--> error DATATYPE_MISMATCH

SELECT from_json('1','map<int,int>');
--> error DATATYPE_MISMATCH

SELECT json_tuple('{"a":1}',1);
--> error DATATYPE_MISMATCH

SELECT json_object_keys('{"a":1,"a":2} x'), json_array_length('[1] x'), json_array_length("['a']"), json_object_keys("{'a':1}"), json_array_length('[NaN]'), json_array_length('{}');
--> ["json_object_keys({\"a\":1,\"a\":2} x)", "json_array_length([1] x)", "json_array_length(['a'])", "json_object_keys({'a':1})", "json_array_length([NaN])", "json_array_length({})"]
--> ["array<string>", "int", "int", "array<string>", "int", "int"]
--> ["[a, a]", "1", "1", "[a]", null, null]

SELECT schema_of_json('{"b":1,"a":[1,2.5],"c":null,"d":[],"e":{},"f g":12345678901234567890,"h":[1,"x"],"i":[{"a":1},{"b":true}],"j":"2020-01-01","k":[1,12345678901234567890]}'), schema_of_json('1'), schema_of_json('[]'), schema_of_json('');
--> ["schema_of_json({\"b\":1,\"a\":[1,2.5],\"c\":null,\"d\":[],\"e\":{},\"f g\":12345678901234567890,\"h\":[1,\"x\"],\"i\":[{\"a\":1},{\"b\":true}],\"j\":\"2020-01-01\",\"k\":[1,12345678901234567890]})", "schema_of_json(1)", "schema_of_json([])", "schema_of_json()"]
--> ["string", "string", "string", "string"]
--> ["STRUCT<a: ARRAY<DOUBLE>, b: BIGINT, c: STRING, d: ARRAY<STRING>, `f g`: DECIMAL(20,0), h: ARRAY<STRING>, i: ARRAY<STRUCT<a: BIGINT, b: BOOLEAN>>, j: STRING, k: ARRAY<DECIMAL(20,0)>>", "BIGINT", "ARRAY<STRING>", "STRING"]

SELECT to_csv(named_struct('a',1,'b','x,y','c','','d',null,'e','q"r','f',' p ','g',timestamp'2020-01-01 01:02:03','h',1e10,'i','a\\b')), from_csv('1,"a,b",,"",x','a int,b string,c string,d string,e int,f int');
--> ["to_csv(named_struct(a, 1, b, x,y, c, , d, NULL, e, q\"r, f,  p , g, TIMESTAMP '2020-01-01 01:02:03', h, 1.0E10, i, a\\b))", "from_csv(1,\"a,b\",,\"\",x)"]
--> ["string", "struct<a:int,b:string,c:string,d:string,e:int,f:int>"]
--> ["1,\"x,y\",\"\",,\"q\\\"r\",p,2020-01-01T01:02:03.000Z,1.0E10,a\\b", "{1, a,b, null, null, null, null}"]

SELECT listagg(distinct x,',') within group (order by y) from values ('a',1) t(x,y);
--> error INVALID_WITHIN_GROUP_EXPRESSION

SELECT listagg(distinct x,',') within group (order by x desc), listagg(x) within group (order by x) from values (1),(10),(2),(2),(null) t(x);
--> ["listagg(DISTINCT x, ,) WITHIN GROUP (ORDER BY x DESC NULLS LAST)", "listagg(x, NULL) WITHIN GROUP (ORDER BY x ASC NULLS FIRST)"]
--> ["string", "string"]
--> ["10,2,1", "12210"]

SELECT arrays_zip(), arrays_zip(null, array(1));
--> ["arrays_zip()", "arrays_zip(NULL, array(1))"]
--> ["array<struct<>>", "array<struct<0:void,1:int>>"]
--> ["[]", null]

SELECT g, percentile(n, array(0, 0.25, 1), f), percentile(DISTINCT n, 0.5), percentile_approx(d, array(0, 0.5, 0.75, 1)), percentile_approx(DISTINCT n, 0.5), approx_percentile(n, 0.5, 2) FILTER (WHERE n > 100), percentile_disc(0) WITHIN GROUP (ORDER BY n DESC), percentile_disc(0.4) WITHIN GROUP (ORDER BY n DESC), percentile_cont(0) WITHIN GROUP (ORDER BY n DESC), percentile_cont(0.75) WITHIN GROUP (ORDER BY d DESC), mode(n, true), mode(array(n), true), try_avg(d), try_avg(DISTINCT n), max_by(d, f, 1) FROM VALUES (1, 1, 2.5, 2), (1, 4, 1.0, 0), (1, 4, 7.0, 3), (1, 9, NULL, 1), (1, 20, 3.0, NULL), (1, NULL, 3.0, 1), (2, 5, 5.0, 1), (3, NULL, NULL, 1) AS t(g, n, d, f) GROUP BY g;
--> ["g", "percentile(n, array(0, 0.25, 1), f)", "percentile(DISTINCT n, 0.5, 1)", "percentile_approx(d, array(0, 0.5, 0.75, 1), 10000)", "percentile_approx(DISTINCT n, 0.5, 10000)", "approx_percentile(n, 0.5, 2) FILTER (WHERE (n > 100))", "percentile_disc(0) WITHIN GROUP (ORDER BY n DESC)", "percentile_disc(0.4) WITHIN GROUP (ORDER BY n DESC)", "percentile_cont(0) WITHIN GROUP (ORDER BY n DESC)", "percentile_cont(0.75) WITHIN GROUP (ORDER BY d DESC)", "mode() WITHIN GROUP (ORDER BY n DESC)", "mode() WITHIN GROUP (ORDER BY array(n) DESC)", "try_avg(d)", "try_avg(DISTINCT n)", "max_by(d, f, 1)"]
--> ["int", "array<double>", "double", "array<decimal(2,1)>", "int", "int", "double", "double", "double", "double", "int", "array<int>", "decimal(6,5)", "double", "array<decimal(2,1)>"]
--> ["2", "[5.0, 5.0, 5.0]", "5.0", "[5.0, 5.0, 5.0, 5.0]", "5", null, "5.0", "5.0", "5.0", "5.0", "5", "[5]", "5.00000", "5.0", "[5.0]"]
--> ["1", "[1.0, 1.75, 9.0]", "6.5", "[1.0, 3.0, 3.0, 7.0]", "4", null, "20.0", "9.0", "20.0", "2.5", "4", "[4]", "3.30000", "8.5", "[7.0]"]
--> ["3", null, null, null, null, null, null, null, null, null, null, "[null]", null, null, "[null]"]

SELECT g, round(corr(n, d), 9), round(corr(DISTINCT n, f), 9), round(skewness(n), 9), round(kurtosis(DISTINCT n), 9), round(skewness(n) FILTER (WHERE n > 1), 9), regr_count(n, d), regr_avgx(n, d), regr_avgy(n, d), round(regr_sxx(n, d), 9), round(regr_syy(n, d), 9), round(regr_sxy(n, d), 9), round(regr_slope(n, d), 9), round(regr_intercept(n, d), 9), round(regr_r2(n, d), 9) FROM VALUES (1, 1, 2.5, 2), (1, 4, 1.0, 0), (1, 4, 7.0, 3), (1, 9, NULL, 1), (1, 20, 3.0, NULL), (1, NULL, 3.0, 1), (2, 5, 5.0, 1), (3, NULL, NULL, 1) AS t(g, n, d, f) GROUP BY g;
--> ["g", "round(corr(n, d), 9)", "round(corr(DISTINCT n, f), 9)", "round(skewness(n), 9)", "round(kurtosis(DISTINCT n), 9)", "round(skewness(n) FILTER (WHERE (n > 1)), 9)", "regr_count(n, d)", "regr_avgx(n, d)", "regr_avgy(n, d)", "round(regr_sxx(n, d), 9)", "round(regr_syy(n, d), 9)", "round(regr_sxy(n, d), 9)", "round(regr_slope(n, d), 9)", "round(regr_intercept(n, d), 9)", "round(regr_r2(n, d), 9)"]
--> ["int", "double", "double", "double", "double", "double", "bigint", "decimal(6,5)", "double", "double", "double", "double", "double", "double", "double"]
--> ["2", null, null, null, null, null, "1", "5.00000", "5.0", "0.0", "0.0", "0.0", null, null, null]
--> ["1", "-0.050964719", "-0.311399578", "1.011381286", "-1.071083537", "0.854131738", "4", "3.37500", "7.25", "19.6875", "222.75", "-3.375", "-0.171428571", "7.828571429", "0.002597403"]
--> ["3", null, null, null, null, null, "0", null, null, null, null, null, null, null, null]

SELECT g, percentile_approx(n, 0.5) OVER w, percentile(n, 0.5, f) OVER w, percentile_cont(0.25) WITHIN GROUP (ORDER BY n) OVER w, percentile_disc(0.25) WITHIN GROUP (ORDER BY n DESC) OVER w, round(corr(n, d) OVER w, 9), round(kurtosis(n) OVER w, 9), mode(n, true) OVER w, min_by(n, n, 2) OVER w, listagg(n, '-') WITHIN GROUP (ORDER BY n DESC) OVER w FROM VALUES (1, 1, 2.5, 2), (1, 4, 1.0, 0), (1, 4, 7.0, 3), (1, 9, NULL, 1), (1, 20, 3.0, NULL), (1, NULL, 3.0, 1), (2, 5, 5.0, 1), (3, NULL, NULL, 1) AS t(g, n, d, f) WINDOW w AS (PARTITION BY g);
--> ["g", "percentile_approx(n, 0.5, 10000) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "percentile(n, 0.5, f) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "percentile_cont(0.25) WITHIN GROUP (ORDER BY n) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "percentile_disc(0.25) WITHIN GROUP (ORDER BY n DESC) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "round(corr(n, d) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING), 9)", "round(kurtosis(n) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING), 9)", "mode() WITHIN GROUP (ORDER BY n DESC) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "min_by(n, n, 2) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "listagg(n, -) WITHIN GROUP (ORDER BY n DESC NULLS LAST) OVER (PARTITION BY g ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)"]
--> ["int", "int", "double", "double", "double", "double", "double", "int", "array<int>", "string"]
--> ["1", "4", "4.0", "4.0", "9.0", "-0.050964719", "-0.448550174", "4", "[1, 4]", "20-9-4-4-1"]
--> ["1", "4", "4.0", "4.0", "9.0", "-0.050964719", "-0.448550174", "4", "[1, 4]", "20-9-4-4-1"]
--> ["1", "4", "4.0", "4.0", "9.0", "-0.050964719", "-0.448550174", "4", "[1, 4]", "20-9-4-4-1"]
--> ["1", "4", "4.0", "4.0", "9.0", "-0.050964719", "-0.448550174", "4", "[1, 4]", "20-9-4-4-1"]
--> ["1", "4", "4.0", "4.0", "9.0", "-0.050964719", "-0.448550174", "4", "[1, 4]", "20-9-4-4-1"]
--> ["1", "4", "4.0", "4.0", "9.0", "-0.050964719", "-0.448550174", "4", "[1, 4]", "20-9-4-4-1"]
--> ["2", "5", "5.0", "5.0", "5.0", null, null, "5", "[5]", "5"]
--> ["3", null, null, null, null, null, null, null, null, null]

SELECT percentile_approx(id, array(0.5)), percentile(id, 0.5, id), corr(id, id), skewness(id), regr_count(id, id), regr_sxx(id, id), regr_sxy(id, id), regr_r2(id, id), mode(id), try_avg(id), max_by(id, id, 2) FROM range(0);
--> ["percentile_approx(id, array(0.5), 10000)", "percentile(id, 0.5, id)", "corr(id, id)", "skewness(id)", "regr_count(id, id)", "regr_sxx(id, id)", "regr_sxy(id, id)", "regr_r2(id, id)", "mode(id)", "try_avg(id)", "max_by(id, id, 2)"]
--> ["array<bigint>", "double", "double", "double", "bigint", "double", "double", "double", "bigint", "double", "array<bigint>"]
--> [null, null, null, null, "0", null, null, null, null, null, null]

SELECT corr(x, y), skewness(x), regr_sxx(y, x), regr_slope(y, x), regr_r2(y, x), percentile_disc(1) WITHIN GROUP (ORDER BY x), median(x), mode(x, true) FROM VALUES (double('NaN'), 1), (double('NaN'), 2), (1, 3), (2, 5), (3, 5) AS t(x, y);
--> ["corr(x, y)", "skewness(x)", "regr_sxx(y, x)", "regr_slope(y, x)", "regr_r2(y, x)", "percentile_disc(1) WITHIN GROUP (ORDER BY x)", "median(x)", "mode() WITHIN GROUP (ORDER BY x DESC)"]
--> ["double", "double", "double", "double", "double", "double", "double", "double"]
--> ["NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "3.0", "NaN"]

SELECT percentile_approx(id, array(0.07, 0.14, 0.55, 0.29)), percentile_disc(0.07) WITHIN GROUP (ORDER BY id), percentile_disc(0.07) WITHIN GROUP (ORDER BY id DESC), percentile_approx(date_add(DATE'2020-01-01', int(id)), 0.5), percentile_approx(timestamp_seconds(id), 0.5) FROM range(0, 100, 1, 1);
--> ["percentile_approx(id, array(0.07, 0.14, 0.55, 0.29), 10000)", "percentile_disc(0.07) WITHIN GROUP (ORDER BY id)", "percentile_disc(0.07) WITHIN GROUP (ORDER BY id DESC)", "percentile_approx(date_add(DATE '2020-01-01', id), 0.5, 10000)", "percentile_approx(timestamp_seconds(id), 0.5, 10000)"]
--> ["array<bigint>", "double", "double", "date", "timestamp"]
--> ["[7, 14, 55, 28]", "7.0", "92.0", "2020-02-19", "1970-01-01 00:00:49"]

SELECT try_avg(x) FROM VALUES (9e37BD), (1e36BD) AS t(x);
--> ["try_avg(x)"]
--> ["decimal(38,4)"]
--> [null]

SELECT avg(x) FROM VALUES (INTERVAL '2147483647' MONTH), (INTERVAL '1' MONTH) AS t(x);
--> error INTERVAL_ARITHMETIC_OVERFLOW

SELECT g, string_agg(DISTINCT s, '|') WITHIN GROUP (ORDER BY s DESC), listagg(s, '|') WITHIN GROUP (ORDER BY n DESC NULLS FIRST, s) FROM VALUES (1, 'b', 10), (1, 'é', 2), (1, 'b', NULL), (1, '', 1), (1, NULL, 2), (2, NULL, NULL) AS t(g, s, n) GROUP BY g;
--> ["g", "listagg(DISTINCT s, |) WITHIN GROUP (ORDER BY s DESC NULLS LAST)", "listagg(s, |) WITHIN GROUP (ORDER BY n DESC NULLS FIRST, s ASC NULLS FIRST)"]
--> ["int", "string", "string"]
--> ["2", null, null]
--> ["1", "é|b|", "b|b|é|"]

SELECT array_insert(a, p, 1.5), array_insert(a, p, NULL), arrays_zip(a, array('x')), arrays_zip(a), array_sort(a, (l, r) -> CASE WHEN l < r THEN 1 WHEN l > r THEN -1 ELSE 0 END), array_sort(a, (l, r) -> if(l % 2 > r % p, 1, -1)) FROM VALUES (array(3, NULL, 1, 4, 2), 8), (array(1, 2), -5), (array(1, 2), -3), (array(), 1), (NULL, 1), (array(2), NULL) AS t(a, p);
--> error DATATYPE_MISMATCH

SELECT map_zip_with(m, map(2L, 'x', 3L, NULL), (k, a, b) -> concat_ws('/', k, a, b)), str_to_map(s), str_to_map(s, '[,;]', '=|:') FROM VALUES (map(1, 'a', 2, NULL), 'a:1:2,,b:'), (NULL, ''), (map(), 'k=v;é:ü') AS t(m, s);
--> ["map_zip_with(m, map(2, x, 3, NULL), lambdafunction(concat_ws(/, namedlambdavariable(), namedlambdavariable(), namedlambdavariable()), namedlambdavariable(), namedlambdavariable(), namedlambdavariable()))", "str_to_map(s, ,, :)", "str_to_map(s, [,;], =|:)"]
--> ["map<bigint,string>", "map<string,string>", "map<string,string>"]
--> ["{1 -> 1/a, 2 -> 2/x, 3 -> 3}", "{a -> 1:2,  -> null, b -> }", "{a -> 1:2,  -> null, b -> }"]
--> [null, "{ -> null}", "{ -> null}"]
--> ["{2 -> 2/x, 3 -> 3}", "{k=v;é -> ü}", "{k -> v, é -> ü}"]

SELECT str_to_map('a:1,a:2');
--> error DUPLICATED_MAP_KEY

SELECT json_tuple(j, 'a', 'b', 'c', 'd', 'e', string(NULL), 'a') FROM VALUES ('{"a":1.50,"b":{"x": 1e2},"c":null,"d":"x","d":"y","e":1,"e":null}'), ('[1]'), ('{"a":1,'), (NULL) AS t(j);
--> ["c0", "c1", "c2", "c3", "c4", "c5", "c6"]
--> ["string", "string", "string", "string", "string", "string", "string"]
--> ["1.5", "{\"x\":100.0}", null, "y", "1", null, "1.5"]
--> [null, null, null, null, null, null, null]
--> [null, null, null, null, null, null, null]
--> [null, null, null, null, null, null, null]

SELECT k, v FROM VALUES ('{"k":"a","v":[1]}') AS t(j) LATERAL VIEW json_tuple(j, 'k', 'v') x AS k, v;
--> ["k", "v"]
--> ["string", "string"]
--> ["a", "[1]"]

SELECT from_json(j, 'a array<struct<d: date>>, t timestamp', map('dateFormat', 'dd/MM/yyyy', 'timestampFormat', 'yyyy.MM.dd HH')), from_json(j, schema_of_json('{"t":1}')), from_json(j, 'map<string,string>')['t'] FROM VALUES ('{"a":[{"d":"31/01/2020"},{"d":"2020-01-31"},null],"t":"2020.02.03 04"}'), ('{"t":60}'), ('{"t":"2020-01-01"}'), ('x'), (NULL) AS t(j);
--> ["from_json(j)", "from_json(j)", "entries[t]"]
--> ["struct<a:array<struct<d:date>>,t:timestamp>", "struct<t:bigint>", "string"]
--> ["{[{2020-01-31}, {null}, null], 2020-02-03 04:00:00}", "{null}", "2020.02.03 04"]
--> ["{null, 1970-01-01 00:01:00}", "{60}", "60"]
--> ["{null, null}", "{null}", "2020-01-01"]
--> ["{null, null}", "{null}", null]
--> [null, null, null]

SELECT schema_of_json('{}'), schema_of_json('[{}]'), schema_of_json('{"a":["",1],"b":[[1],[2.5]],"c":[true,1]}'), schema_of_json('null');
--> ["schema_of_json({})", "schema_of_json([{}])", "schema_of_json({\"a\":[\"\",1],\"b\":[[1],[2.5]],\"c\":[true,1]})", "schema_of_json(null)"]
--> ["string", "string", "string", "string"]
--> ["STRUCT<>", "ARRAY<STRUCT<>>", "STRUCT<a: ARRAY<BIGINT>, b: ARRAY<ARRAY<DOUBLE>>, c: ARRAY<STRING>>", "STRING"]

SELECT l, from_csv(l, 'a int, b string, c double, d date, e boolean, _corrupt_record string'), from_csv(l, 'a string, b string', map('nullValue', 'x')) FROM VALUES ('1,x,1.5,2020-01-02,TRUE'), (' 1, x ,1e2d,2020-1-2 3,yes'), ('1,"a\\"b",Inf,,'), ('1.0,"",inf'), ('1,a"b,2,2020-01-01,true,9'), (''), (' '), (','), ('#1,b'), (NULL) AS t(l);
--> ["l", "from_csv(l)", "from_csv(l)"]
--> ["string", "struct<a:int,b:string,c:double,d:date,e:boolean,_corrupt_record:string>", "struct<a:string,b:string>"]
--> ["1,x,1.5,2020-01-02,TRUE", "{1, x, 1.5, 2020-01-02, true, null}", "{1, null}"]
--> [" 1, x ,1e2d,2020-1-2 3,yes", "{null,  x , 100.0, 2020-01-02, null,  1, x ,1e2d,2020-1-2 3,yes}", "{ 1,  x }"]
--> ["1,\"a\\\"b\",Inf,,", "{1, a\"b, Infinity, null, null, null}", "{1, a\"b}"]
--> ["1.0,\"\",inf", "{null, null, null, null, null, 1.0,\"\",inf}", "{1.0, }"]
--> ["1,a\"b,2,2020-01-01,true,9", "{1, a\"b, 2.0, 2020-01-01, true, 1,a\"b,2,2020-01-01,true,9}", "{1, a\"b}"]
--> ["", "{null, null, null, null, null, null}", "{null, null}"]
--> [" ", "{null, null, null, null, null,  }", "{ , null}"]
--> [",", "{null, null, null, null, null, ,}", "{null, null}"]
--> ["#1,b", "{null, b, null, null, null, #1,b}", "{#1, b}"]
--> [null, null, null]

SELECT to_csv(struct(s, 1)), to_csv(struct(s)), to_csv(struct(0.00000001, DATE'2020-01-02', s, true), map('sep', ';', 'dateFormat', 'd;M')) FROM VALUES ('a\\b,'), (' '), ('#a'), ('a\nb'), ('"'), (NULL) AS t(s);
--> ["to_csv(struct(s, 1))", "to_csv(struct(s))", "to_csv(struct(1E-8, DATE '2020-01-02', s, true))"]
--> ["string", "string", "string"]
--> ["\"a\\\\b,\",1", "\"a\\\\b,\"", "1E-8;\"2;1\";a\\b,;true"]
--> ["\"\",1", "\"\"", "1E-8;\"2;1\";\"\";true"]
--> ["\"#a\",1", "\"#a\"", "1E-8;\"2;1\";#a;true"]
--> ["\"a\nb\",1", "\"a\nb\"", "1E-8;\"2;1\";\"a\nb\";true"]
--> ["\"\\\"\",1", "\"\\\"\"", "1E-8;\"2;1\";\"\\\"\";true"]
--> [",1", null, "1E-8;\"2;1\";;true"]

SELECT hex(from_json(j, 'b binary').b) FROM VALUES ('{"b":"YWJj"}'), ('{"b":"YQ=="}'), ('{"b":"YQ"}'), ('{"b":""}'), ('{"b":1}') AS t(j);
--> ["hex(from_json(j).b)"]
--> ["string"]
--> ["616263"]
--> ["61"]
--> [null]
--> [""]
--> [null]

SELECT listagg(DISTINCT CAST(id AS string), ',') WITHIN GROUP (ORDER BY id DESC) FROM range(8, 12);
--> ["listagg(DISTINCT CAST(id AS STRING), ,) WITHIN GROUP (ORDER BY id DESC NULLS LAST)"]
--> ["string"]
--> ["11,10,9,8"]

SELECT mode(x, true) FROM VALUES (0D), (-0D), (-0D), (0D), (1D), (1D), (1D) AS t(x);
--> ["mode() WITHIN GROUP (ORDER BY x DESC)"]
--> ["double"]
--> ["0.0"]

SELECT sum(from_json(concat('{"a":', id, '}'), 'a int').a), sum(array_sort(array(id % 7, id % 5, id % 3), (l, r) -> int(r - l))[0]), percentile_disc(0.3) WITHIN GROUP (ORDER BY id), round(kurtosis(id + 1e9), 4), mode(id % 1000, true) FROM range(10000);
--> ["sum(from_json(concat({\"a\":, id, })).a)", "sum(array_sort(array((id % 7), (id % 5), (id % 3)), lambdafunction((namedlambdavariable() - namedlambdavariable()), namedlambdavariable(), namedlambdavariable()))[0])", "percentile_disc(0.3) WITHIN GROUP (ORDER BY id)", "round(kurtosis((id + 1.0E9)), 4)", "mode() WITHIN GROUP (ORDER BY (id % 1000) DESC)"]
--> ["bigint", "bigint", "double", "double", "bigint"]
--> ["49995000", "36278", "2999.0", "-1.2", "0"]
SELECT schema_of_csv('1,abc,,1.5,+3,TRUE,2020-01-01,2020-01-01T10:00:00Z,"2",NaN,-Inf,x1,3000000000,99999999999999999999') AS a, from_csv('1|a', schema_of_csv('2|b', map('sep', '|')), map('sep', '|')) AS b;
--> ["a", "b"]
--> ["string", "struct<_c0:int,_c1:string>"]
--> ["STRUCT<_c0: INT, _c1: STRING, _c2: STRING, _c3: DOUBLE, _c4: INT, _c5: BOOLEAN, _c6: DATE, _c7: TIMESTAMP, _c8: INT, _c9: DOUBLE, _c10: DOUBLE, _c11: STRING, _c12: BIGINT, _c13: DECIMAL(20,0)>", "{1, a}"]
