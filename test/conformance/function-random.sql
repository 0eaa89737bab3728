SELECT rand(42), randn(-7), uniform(10, 20, 0), uniform(1.50, 9, 3), uniform(1F, 2, 3), randstr(12, 5), rand(NULL);
--> ["rand(42)", "randn(-7)", "uniform(10, 20, 0)", "uniform(1.50, 9, 3)", "uniform(1.0, 2, 3)", "randstr(12, 5)", "rand(NULL)"]
--> ["double", "double", "int", "decimal(3,2)", "float", "string", "double"]
--> ["0.619189370225301", "0.4619726516798273", "17", "3.43", "1.2573814", "R0TmgfhbaigB", "0.7604953758285915"]
SELECT id, rand(1), randn(7), randstr(3, 1), spark_partition_id() FROM range(0, 7, 1, 3);
--> ["id", "rand(1)", "randn(7)", "randstr(3, 1)", "SPARK_PARTITION_ID()"]
--> ["bigint", "double", "double", "string", "int"]
--> ["0", "0.6363787615254752", "-1.773755556110447", "fYx", "0"]
--> ["1", "0.5993846534021868", "-0.32537852999017897", "VfA", "0"]
--> ["2", "0.5311207224659675", "-0.12108592338857035", "sWM", "1"]
--> ["3", "0.2861372051669987", "1.7346662488921807", "Rm7", "1"]
--> ["4", "0.25738143505962285", "1.8039683668407596", "nur", "2"]
--> ["5", "0.6698885713796182", "-0.2840236697878177", "JIp", "2"]
--> ["6", "0.9416651198480125", "0.6603370350220075", "H4c", "2"]
SELECT count(*), sum(id) FROM range(0, 5000, 1, 1) WHERE rand(9) < 0.3;
--> ["count(1)", "sum(id)"]
--> ["bigint", "bigint"]
--> ["1520", "3705101"]
SELECT count(*), sum(id) FROM (SELECT * FROM range(0, 100, 1, 2)) TABLESAMPLE (30 PERCENT) REPEATABLE (5);
--> ["count(1)", "sum(id)"]
--> ["bigint", "bigint"]
--> ["34", "1444"]
SELECT sort_array(shuffle(array(3, NULL, 1))), shuffle(array()), length(randstr(5)), uniform(1, 1), uniform(NULL, 1);
--> ["sort_array(shuffle(array(3, NULL, 1)), true)", "shuffle(array())", "length(randstr(5))", "uniform(1, 1)", "uniform(NULL, 1)"]
--> ["array<int>", "array<void>", "int", "int", "double"]
--> ["[null, 1, 3]", "[]", "5", "1", null]
SELECT uniform(id, 5) FROM range(1);
--> error DATATYPE_MISMATCH
SELECT current_catalog(), current_database(), current_schema(), current_user() = user;
--> ["current_catalog()", "current_schema()", "current_schema()", "(current_user() = current_user())"]
--> ["string", "string", "string", "boolean"]
--> ["spark_catalog", "default", "default", "true"]
SELECT n, approx_count_distinct(id), approx_count_distinct(string(id), 0.02), approx_count_distinct(id / 7, 0.3) FROM range(20000) JOIN VALUES (30), (500), (1500), (2400), (20000) t(n) ON id < n GROUP BY n;
--> ["n", "approx_count_distinct(id)", "approx_count_distinct(id)", "approx_count_distinct((id / 7))"]
--> ["int", "bigint", "bigint", "bigint"]
--> ["500", "484", "498", "301"]
--> ["1500", "1400", "1535", "1458"]
--> ["2400", "2262", "2437", "2247"]
--> ["20000", "19522", "20090", "20604"]
--> ["30", "30", "30", "33"]
SELECT approx_count_distinct(x), approx_count_distinct(x) FILTER (WHERE false) FROM VALUES (0D), (-0.0D), (NULL), (double('NaN')) t(x);
--> ["approx_count_distinct(x)", "approx_count_distinct(x) FILTER (WHERE false)"]
--> ["bigint", "bigint"]
--> ["2", "0"]
SELECT aes_encrypt('secret', '0123456789abcdef', 'ecb'), aes_encrypt('', '0123456789abcdef', 'CBC', 'PKCS', '0123456789abcdef'), aes_encrypt('secret', '0123456789abcdef' || '0123456789abcdef', 'GCM', 'DEFAULT', '0123456789ab', 'more');
--> ["aes_encrypt(secret, 0123456789abcdef, ecb, DEFAULT, , )", "aes_encrypt(, 0123456789abcdef, CBC, PKCS, 0123456789abcdef, )", "aes_encrypt(secret, concat(0123456789abcdef, 0123456789abcdef), GCM, DEFAULT, 0123456789ab, more)"]
--> ["binary", "binary", "binary"]
--> ["88DA3EE1113B9C49E9937DFC0981A173", "30313233343536373839616263646566ED47FEE0545C3FA7DD070D44B86E98D9", "303132333435363738396162EACC844826BE838EEABFA212FB38F57603204D9929EC"]
SELECT string(aes_decrypt(aes_encrypt('secret', '0123456789abcdef', m), '0123456789abcdef', m)), try_aes_decrypt(X'00', '0123456789abcdef', m) FROM VALUES ('GCM'), ('CBC'), ('ECB') t(m);
--> ["aes_decrypt(aes_encrypt(secret, 0123456789abcdef, m, DEFAULT, , ), 0123456789abcdef, m, DEFAULT, )", "try_aes_decrypt(X'00', 0123456789abcdef, m, DEFAULT, )"]
--> ["string", "binary"]
--> ["secret", null]
--> ["secret", null]
--> ["secret", null]
SELECT aes_decrypt(aes_encrypt('secret', '0123456789abcdef'), reverse('0123456789abcdef'));
--> error INVALID_PARAMETER_VALUE
SELECT aes_encrypt('secret', 'short');
--> error INVALID_PARAMETER_VALUE
SELECT aes_encrypt('secret', '0123456789abcdef', 'ECB', 'NONE');
--> error UNSUPPORTED_FEATURE
SELECT hmac('key', 'message'), hmac('key', '', 'md5'), hmac('key', 'message', 'SHA-1');
--> ["hmac(key, message, SHA-256)", "hmac(key, , md5)", "hmac(key, message, SHA-1)"]
--> ["binary", "binary", "binary"]
--> ["6E9EF29B75FFFC5B7ABAE527D58FDADB2FE42E7219011976917343065F58ED4A", "63530468A04E386459855DA0063B6596", "2088DF74D5F2146B48146CAF4965377E9D0BE3A4"]
SELECT hmac('', 'message');
--> error INVALID_PARAMETER_VALUE
SELECT vector_cosine_similarity(a, b), vector_inner_product(a, b), vector_l2_distance(a, b), vector_norm(a), vector_normalize(a, 1F) FROM VALUES (array(0.1F, 2.7F, -3.3F), array(4.4F, 0.5F, 6F)), (array(0F), array(1F)), (array(), array()), (array(NULL), array(1F)) t(a, b);
--> ["vector_cosine_similarity(a, b)", "vector_inner_product(a, b)", "vector_l2_distance(a, b)", "vector_norm(a, 2.0)", "vector_normalize(a, 1.0)"]
--> ["float", "float", "float", "float", "array<float>"]
--> ["-0.56626654", "-18.01", "10.479504", "4.2649736", "[0.016393444, 0.44262296, -0.5409836]"]
--> [null, "0.0", "1.0", "0.0", null]
--> [null, "0.0", "0.0", "0.0", "[]"]
--> [null, null, null, null, null]
SELECT vector_sum(a), vector_avg(a) FROM (SELECT array(float(id / 7), 0.1F) AS a FROM range(0, 50, 1, 1));
--> ["vector_sum(a)", "vector_avg(a)"]
--> ["array<float>", "array<float>"]
--> ["[175.0, 4.9999976]", "[3.4999988, 0.1]"]
SELECT try_to_binary(x, 'base64') FROM VALUES ('YQ= ='), ('YQ== '), (' Y Q=='), ('YQ='), ('YQ') t(x);
--> ["try_to_binary(x, base64)"]
--> ["binary"]
--> [null]
--> [null]
--> ["61"]
--> [null]
--> ["61"]
SELECT transform(array(1, 2), 0), zip_with(array(1), array(2), 'x'), aggregate(array(2, 4), (0 AS s, 0 AS n), (a, x) -> (a.s + x, a.n + 1));
--> ["transform(array(1, 2), lambdafunction(0, namedlambdavariable()))", "zip_with(array(1), array(2), lambdafunction(x, namedlambdavariable(), namedlambdavariable()))", "aggregate(array(2, 4), named_struct(s, 0 AS s, n, 0 AS n), lambdafunction(named_struct(col1, (namedlambdavariable().s + namedlambdavariable()), col2, (namedlambdavariable().n + 1)), namedlambdavariable(), namedlambdavariable()), lambdafunction(namedlambdavariable(), namedlambdavariable()))"]
--> ["array<int>", "array<string>", "struct<s:int,n:int>"]
--> ["[0, 0]", "[x]", "{6, 2}"]
SELECT avg(x) FROM VALUES (TIMESTAMP'2024-01-01 00:00:00.5'), (TIMESTAMP'2024-01-03') t(x);
--> ["avg(x)"]
--> ["double"]
--> ["1.70415360025E9"]
SELECT to_timestamp(x, 'yyyy-MM-dd HH:mm z') FROM VALUES ('2024-03-01 10:00 CST'), ('2024-07-01 10:00 CDT') t(x);
--> ["to_timestamp(x, yyyy-MM-dd HH:mm z)"]
--> ["timestamp"]
--> ["2024-03-01 16:00:00"]
--> ["2024-07-01 15:00:00"]
