SELECT x, acosh(x), asinh(x), atanh(x), cot(x), sec(x), csc(x), expm1(x), log1p(x), rint(x), sign(x), hypot(x, 0.7), hypot(x, x), hypot(x, double('inf'))
FROM VALUES (0D), (-0.0D), (1D), (-1D), (0.5D), (-0.5D), (2.5D), (3.5D), (1e-12), (1e200), (-1e-200), (double('nan')), (double('-inf')), (NULL) AS t(x);
--> ["x", "ACOSH(x)", "ASINH(x)", "ATANH(x)", "COT(x)", "SEC(x)", "CSC(x)", "EXPM1(x)", "LOG1P(x)", "rint(x)", "sign(x)", "HYPOT(x, 0.7)", "HYPOT(x, x)", "HYPOT(x, inf)"]
--> ["double", "double", "double", "double", "double", "double", "double", "double", "double", "double", "double", "double", "double", "double"]
--> ["0.0", "NaN", "0.0", "0.0", "Infinity", "1.0", "Infinity", "0.0", "0.0", "0.0", "0.0", "0.7", "0.0", "Infinity"]
--> ["-0.0", "NaN", "-0.0", "-0.0", "-Infinity", "1.0", "-Infinity", "-0.0", "-0.0", "-0.0", "-0.0", "0.7", "0.0", "Infinity"]
--> ["1.0", "0.0", "0.881373587019543", "Infinity", "0.6420926159343306", "1.8508157176809255", "1.1883951057781212", "1.718281828459045", "0.6931471805599453", "1.0", "1.0", "1.2206555615733703", "1.4142135623730951", "Infinity"]
--> ["-1.0", "NaN", "-0.881373587019543", "-Infinity", "-0.6420926159343306", "1.8508157176809255", "-1.1883951057781212", "-0.6321205588285577", null, "-1.0", "-1.0", "1.2206555615733703", "1.4142135623730951", "Infinity"]
--> ["0.5", "NaN", "0.48121182505960347", "0.5493061443340548", "1.830487721712452", "1.139493927324549", "2.085829642933488", "0.6487212707001282", "0.4054651081081644", "0.0", "1.0", "0.8602325267042626", "0.7071067811865476", "Infinity"]
--> ["-0.5", "NaN", "-0.48121182505960347", "-0.5493061443340548", "-1.830487721712452", "1.139493927324549", "-2.085829642933488", "-0.3934693402873666", "-0.6931471805599453", "-0.0", "-1.0", "0.8602325267042626", "0.7071067811865476", "Infinity"]
--> ["2.5", "1.566799236972411", "1.6472311463710958", "NaN", "-1.3386481283041514", "-1.2482156514688179", "1.67092154555868", "11.182493960703473", "1.252762968495368", "2.0", "1.0", "2.596150997149434", "3.5355339059327378", "Infinity"]
--> ["3.5", "1.9248473002384139", "1.9657204716496515", "NaN", "2.669616484968866", "-1.0678550471918107", "-2.850763437540464", "32.11545195869231", "1.5040773967762742", "4.0", "1.0", "3.5693136595149495", "4.949747468305833", "Infinity"]
--> ["1.0E-12", "NaN", "1.0E-12", "1.0E-12", "1.0E12", "1.0", "1.0E12", "1.0000000000005E-12", "9.999999999995E-13", "0.0", "1.0", "0.7", "1.414213562373095E-12", "Infinity"]
--> ["1.0E200", "461.2101657793691", "461.2101657793691", "NaN", "-1.1880263737194385", "1.3071009988208493", "-1.5528704597141898", "Infinity", "460.51701859880916", "1.0E200", "1.0", "1.0E200", "1.414213562373095E200", "Infinity"]
--> ["-1.0E-200", "NaN", "-1.0E-200", "-1.0E-200", "-1.0E200", "1.0", "-1.0E200", "-1.0E-200", "-1.0E-200", "-0.0", "-1.0", "0.7", "1.414213562373095E-200", "Infinity"]
--> ["NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "NaN", "Infinity"]
--> ["-Infinity", "NaN", "-Infinity", "NaN", "NaN", "NaN", "NaN", "-1.0", null, "-Infinity", "-1.0", "Infinity", "Infinity", "Infinity"]
--> [null, null, null, null, null, null, null, null, null, null, null, null, null, null]
SELECT x, factorial(x), bit_get(-2L, abs(x)), getbit(5Y, x & 7), round(1.55, NULL), bround(x, NULL), sign(make_dt_interval(x)), signum(make_ym_interval(0, x))
FROM VALUES (0), (1), (20), (21), (-63), (NULL) AS t(x);
--> ["x", "factorial(x)", "bit_get(-2, abs(x))", "getbit(5, (x & 7))", "round(1.55, NULL)", "bround(x, NULL)", "sign(make_dt_interval(x, 0, 0, 0.000000))", "SIGNUM(make_ym_interval(0, x))"]
--> ["int", "bigint", "tinyint", "tinyint", "decimal(2,0)", "int", "double", "double"]
--> ["0", "1", "0", "1", null, null, "0.0", "0.0"]
--> ["1", "1", "1", "0", null, null, "1.0", "1.0"]
--> ["20", "2432902008176640000", "1", "0", null, null, "1.0", "1.0"]
--> ["21", null, "1", "0", null, null, "1.0", "1.0"]
--> ["-63", null, "1", "0", null, null, "-1.0", "-1.0"]
--> [null, null, null, null, null, null, null, null]
SELECT bit_get(1S, x) FROM VALUES (16) AS t(x);
--> error INVALID_PARAMETER_VALUE
SELECT x, conv(x, 16, 10), conv(x, 16, -10), conv(x, 10, 36), conv(x, 2, -2), conv(x, 1, 10), conv(x, 10, 37)
FROM VALUES ('ff'), (' -1z '), ('-0'), ('-'), (''), ('+1'), ('ffffffffffffffff'), ('-8000000000000001'), ('é1'), (NULL) AS t(x);
--> ["x", "conv(x, 16, 10)", "conv(x, 16, -10)", "conv(x, 10, 36)", "conv(x, 2, -2)", "conv(x, 1, 10)", "conv(x, 10, 37)"]
--> ["string", "string", "string", "string", "string", "string", "string"]
--> ["ff", "255", "255", "0", "0", null, null]
--> [" -1z ", "18446744073709551615", "-1", "3W5E11264SGSF", "-1", null, null]
--> ["-0", "0", "-0", "0", "-0", null, null]
--> ["-", "0", "-0", "0", "-0", null, null]
--> ["", null, null, null, null, null, null]
--> ["+1", "0", "0", "0", "0", null, null]
--> ["ffffffffffffffff", "18446744073709551615", "-1", "0", "0", null, null]
--> ["-8000000000000001", "18446744073709551615", "-9223372036854775807", "3W3799KWMO3Y7", "-0", null, null]
--> ["é1", "0", "0", "0", "0", null, null]
--> [null, null, null, null, null, null, null]
SELECT conv(x, 36, 10) FROM VALUES ('zzzzzzzzzzzzzz') AS t(x);
--> error ARITHMETIC_OVERFLOW
SELECT x, width_bucket(x, 0, 10, 4), width_bucket(x, 10, 0, 4), width_bucket(x, 1, 1, 4), width_bucket(3, 0, x, 4), width_bucket(x, 0, 10, -1), width_bucket(INTERVAL '5' HOUR, INTERVAL '0' DAY, INTERVAL '1' DAY, 24)
FROM VALUES (0D), (2.5D), (10D), (-1D), (11D), (double('nan')), (double('inf')), (NULL) AS t(x);
--> ["x", "width_bucket(x, 0, 10, 4)", "width_bucket(x, 10, 0, 4)", "width_bucket(x, 1, 1, 4)", "width_bucket(3, 0, x, 4)", "width_bucket(x, 0, 10, -1)", "width_bucket(INTERVAL '05' HOUR, INTERVAL '0' DAY, INTERVAL '1' DAY, 24)"]
--> ["double", "bigint", "bigint", "bigint", "bigint", "bigint", "bigint"]
--> ["0.0", "1", "5", null, null, null, "6"]
--> ["2.5", "2", "4", null, "5", null, "6"]
--> ["10.0", "5", "1", null, "2", null, "6"]
--> ["-1.0", "0", "5", null, "0", null, "6"]
--> ["11.0", "5", "0", null, "2", null, "6"]
--> ["NaN", null, null, null, null, null, "6"]
--> ["Infinity", "5", "0", null, null, null, "6"]
--> [null, null, null, null, null, null, "6"]
SELECT n, xxhash64(repeat('é1x', n)), crc32(repeat('é1x', n)), xxhash64(-n, bigint(-n), n / 3, float(n), n > 1), hash(n / 3, float(n)), xxhash64(array(n, NULL), struct(n, 'a'), -n * 1.5, CAST(-n AS decimal(30, 2)))
FROM VALUES (0), (1), (3), (8), (19), (NULL) AS t(n);
--> ["n", "xxhash64(repeat(é1x, n))", "crc32(repeat(é1x, n))", "xxhash64((- n), (- n), (n / 3), n, (n > 1))", "hash((n / 3), n)", "xxhash64(array(n, NULL), struct(n, a), ((- n) * 1.5), CAST((- n) AS DECIMAL(30,2)))"]
--> ["int", "bigint", "bigint", "bigint", "int", "bigint"]
--> ["0", "-7444071767201028348", "0", "1082757425613327414", "1081828689", "-7052515350195316411"]
--> ["1", "4831450809269809987", "194381479", "-4821070311808754872", "-192315381", "-1054419487882477237"]
--> ["3", "6529867196802389189", "282701917", "-1570803218499723668", "668977136", "-6262590194445941371"]
--> ["8", "-1271245029103422512", "3443920854", "-2537462996717624947", "712536372", "2049340105268840778"]
--> ["19", "-7695876181172596582", "589937663", "-343276840278648521", "-315084844", "41870955726329663"]
--> [null, "42", null, "42", "42", "-8582455328737087284"]
SELECT xxhash64(DATE '1969-01-01', TIMESTAMP '2020-01-01', X'00FF01', -0.0D, double('nan'), INTERVAL '1' DAY, INTERVAL '1' YEAR), xxhash64(NULL);
--> ["xxhash64(DATE '1969-01-01', TIMESTAMP '2020-01-01 00:00:00', X'00FF01', -0.0, nan, INTERVAL '1' DAY, INTERVAL '1' YEAR)", "xxhash64(NULL)"]
--> ["bigint", "bigint"]
--> ["-4461659022220135552", "42"]
SELECT x, make_ym_interval(x), make_ym_interval(1, x), make_dt_interval(x, x, x, x / 8), make_dt_interval(), make_interval(), make_interval(x, 1, x, 2, x, 3, 4.5), try_make_interval(x * 1000000), try_make_interval(0, 0, x * 2000000)
FROM VALUES (0), (-3), (500), (NULL) AS t(x);
--> ["x", "make_ym_interval(x, 0)", "make_ym_interval(1, x)", "make_dt_interval(x, x, x, (x / 8))", "make_dt_interval(0, 0, 0, 0.000000)", "make_interval(0, 0, 0, 0, 0, 0, 0.000000)", "make_interval(x, 1, x, 2, x, 3, 4.5)", "try_make_interval((x * 1000000), 0, 0, 0, 0, 0, 0.000000)", "try_make_interval(0, 0, (x * 2000000), 0, 0, 0, 0.000000)"]
--> ["int", "interval year to month", "interval year to month", "interval day to second", "interval day to second", "interval", "interval", "interval", "interval"]
--> ["0", "INTERVAL '0-0' YEAR TO MONTH", "INTERVAL '1-0' YEAR TO MONTH", "INTERVAL '0 00:00:00' DAY TO SECOND", "INTERVAL '0 00:00:00' DAY TO SECOND", "0 seconds", "1 months 2 days 3 minutes 4.5 seconds", "0 seconds", "0 seconds"]
--> ["-3", "INTERVAL '-3-0' YEAR TO MONTH", "INTERVAL '0-9' YEAR TO MONTH", "INTERVAL '-3 03:03:00.375' DAY TO SECOND", "INTERVAL '0 00:00:00' DAY TO SECOND", "0 seconds", "-2 years -11 months -19 days -2 hours -56 minutes -55.5 seconds", "-3000000 years", "-42000000 days"]
--> ["500", "INTERVAL '500-0' YEAR TO MONTH", "INTERVAL '42-8' YEAR TO MONTH", "INTERVAL '521 04:21:02.5' DAY TO SECOND", "INTERVAL '0 00:00:00' DAY TO SECOND", "0 seconds", "500 years 1 months 3502 days 500 hours 3 minutes 4.5 seconds", null, null]
--> [null, null, null, null, "INTERVAL '0 00:00:00' DAY TO SECOND", "0 seconds", null, null, null]
SELECT make_dt_interval(x) FROM VALUES (200000000) AS t(x);
--> error INTERVAL_ARITHMETIC_OVERFLOW
SELECT make_interval(x) FROM VALUES (200000000) AS t(x);
--> error ARITHMETIC_OVERFLOW
SELECT x + x FROM VALUES (INTERVAL '100000000' YEAR) AS t(x);
--> error INTERVAL_ARITHMETIC_OVERFLOW
SELECT make_timestamp(2020, 1, 1, 0, 0, x) FROM VALUES (60.5) AS t(x);
--> error INVALID_FRACTION_OF_SECOND
SELECT make_timestamp_ntz(x, 2, 29, 0, 0, 0) FROM VALUES (1900) AS t(x);
--> error DATETIME_FIELD_OUT_OF_BOUNDS
SELECT make_date(x, 1, 1) FROM VALUES (2000000000) AS t(x);
--> error DATETIME_FIELD_OUT_OF_BOUNDS
SELECT add_months(DATE '2020-01-01', x) FROM VALUES (2000000000) AS t(x);
--> error ARITHMETIC_OVERFLOW
SELECT try_add(t, INTERVAL '106751991' DAY), try_subtract(t, INTERVAL '400000' YEAR), try_add(t, make_interval(400000)), try_add(t, INTERVAL '1' MONTH), try_add(date(t), INTERVAL '100000000' YEAR), try_add(date(t), 2147483640), date_sub(date(t), -2147483648), try_add(t, make_interval(1, 1, 1, 1, 1))
FROM VALUES (TIMESTAMP '2020-01-31 10:00:00'), (NULL) AS t(t);
--> ["try_add(t, INTERVAL '106751991' DAY)", "try_subtract(t, INTERVAL '400000' YEAR)", "try_add(t, make_interval(400000, 0, 0, 0, 0, 0, 0.000000))", "try_add(t, INTERVAL '1' MONTH)", "try_add(t, INTERVAL '100000000' YEAR)", "try_add(t, 2147483640)", "date_sub(t, -2147483648)", "try_add(t, make_interval(1, 1, 1, 1, 1, 0, 0.000000))"]
--> ["timestamp", "timestamp", "timestamp", "timestamp", "date", "date", "date", "timestamp"]
--> [null, null, null, "2020-02-29 10:00:00", null, "-5877591-07-14", "-5877591-07-22", "2021-03-08 11:00:00"]
--> [null, null, null, null, null, null, null, null]
SELECT sequence(t, t - INTERVAL '1' DAY, INTERVAL '1' HOUR) FROM VALUES (TIMESTAMP '2020-01-31') AS t(t);
--> error WITHOUT_CLASS
SELECT date_format(TIMESTAMP '2020-07-01', 'z zzzz VV'), try_cast(x AS decimal(5, 1)), try_cast(x AS int), try_cast(x AS double) FROM VALUES ('١٢.５'), ('-४२'), ('²') AS t(x);
--> ["date_format(TIMESTAMP '2020-07-01 00:00:00', z zzzz VV)", "x", "x", "x"]
--> ["string", "decimal(5,1)", "int", "double"]
--> ["UTC Coordinated Universal Time UTC", "12.5", null, null]
--> ["UTC Coordinated Universal Time UTC", "-42.0", null, null]
--> ["UTC Coordinated Universal Time UTC", null, null, null]
SET TIME ZONE 'America/St_Johns';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "America/St_Johns"]
SELECT try_make_timestamp(y, m, d, h, 30, s), try_make_timestamp_ntz(y, m, d, h, 59, s), try_make_timestamp_ltz(y, m, d, h, 15, s, 'Australia/Lord_Howe'), try_make_timestamp(y, m, d, h, 0, s, z), make_timestamp(make_date(y, m, 1))
FROM VALUES (2021, 3, 14, 2, 1.5, 'Asia/Kathmandu'), (2021, 11, 7, 1, 60, '-03:30'), (2021, 10, 3, 2, 0, 'PST'), (1850, 1, 1, 0, 0, 'Europe/Paris'), (2021, 2, 29, 0, 0, 'UTC'), (-44, 3, 15, 23, 59.999999, NULL), (2000, 2, 29, 24, 0, 'UTC'), (2000, 2, 29, 0, 60.5, 'UTC') AS t(y, m, d, h, s, z);
--> ["try_make_timestamp(y, m, d, h, 30, s)", "try_make_timestamp_ntz(y, m, d, h, 59, s)", "try_make_timestamp_ltz(y, m, d, h, 15, s, Australia/Lord_Howe)", "try_make_timestamp(y, m, d, h, 0, s)", "make_timestamp(make_date(y, m, 1))"]
--> ["timestamp", "timestamp_ntz", "timestamp", "timestamp", "timestamp"]
--> ["2021-03-14 03:30:01.5", "2021-03-14 02:59:01.5", "2021-03-13 11:45:01.5", "2021-03-13 16:45:01.5", "2021-03-01 00:00:00"]
--> ["2021-11-07 01:31:00", "2021-11-07 02:00:00", "2021-11-06 11:46:00", "2021-11-07 01:01:00", "2021-11-01 00:00:00"]
--> ["2021-10-03 02:30:00", "2021-10-03 02:59:00", "2021-10-02 13:15:00", "2021-10-03 06:30:00", "2021-10-01 00:00:00"]
--> ["1850-01-01 00:30:00", "1850-01-01 00:59:00", "1849-12-31 10:07:48", "1849-12-31 20:19:47", "1850-01-01 00:00:00"]
--> [null, null, null, null, "2021-02-01 00:00:00"]
--> ["-0044-03-15 23:30:59.999999", "-0044-03-15 23:59:59.999999", "-0044-03-15 09:08:47.999999", null, "-0044-03-01 00:00:00"]
--> [null, null, null, null, "2000-02-01 00:00:00"]
--> [null, null, null, null, "2000-02-01 00:00:00"]
SELECT convert_timezone('Asia/Kolkata', t), convert_timezone('America/New_York', z, t), convert_timezone(z, 'UTC', t)
FROM VALUES (TIMESTAMP_NTZ '2021-03-14 02:30:00', 'Asia/Tehran'), (TIMESTAMP_NTZ '2021-11-07 01:30:00', 'America/Chicago'), (TIMESTAMP_NTZ '1880-01-01 00:00:00', 'Asia/Tokyo'), (NULL, 'UTC') AS t(t, z);
--> ["convert_timezone(current_timezone(), Asia/Kolkata, t)", "convert_timezone(America/New_York, z, t)", "convert_timezone(z, UTC, t)"]
--> ["timestamp_ntz", "timestamp_ntz", "timestamp_ntz"]
--> ["2021-03-14 11:30:00", "2021-03-14 11:00:00", "2021-03-13 23:00:00"]
--> ["2021-11-07 09:30:00", "2021-11-07 00:30:00", "2021-11-07 06:30:00"]
--> ["1880-01-01 08:52:02", "1880-01-01 14:15:01", "1879-12-31 14:41:01"]
--> [null, null, null]
SELECT sequence(t, t + INTERVAL '3' DAY), sequence(t + INTERVAL '2' DAY, t), sequence(t, t + INTERVAL '5' DAY, INTERVAL '36' HOUR), sequence(t, t + INTERVAL '1' DAY, INTERVAL '7' HOUR), sequence(t, t - INTERVAL '3' MONTH, INTERVAL '-1' MONTH), sequence(t, t, INTERVAL '0' DAY), sequence(t, t), sequence(CAST(t AS timestamp_ntz), CAST(t AS timestamp_ntz) + INTERVAL '2' DAY)
FROM VALUES (TIMESTAMP '2021-03-13 02:30:00'), (TIMESTAMP '2021-11-06 01:30:00'), (TIMESTAMP '2020-05-31 00:00:00'), (NULL) AS t(t);
--> ["sequence(t, t + INTERVAL '3' DAY)", "sequence(t + INTERVAL '2' DAY, t)", "sequence(t, t + INTERVAL '5' DAY, INTERVAL '36' HOUR)", "sequence(t, t + INTERVAL '1' DAY, INTERVAL '07' HOUR)", "sequence(t, t - INTERVAL '3' MONTH, INTERVAL '-1' MONTH)", "sequence(t, t, INTERVAL '0' DAY)", "sequence(t, t)", "sequence(CAST(t AS TIMESTAMP_NTZ), CAST(t AS TIMESTAMP_NTZ) + INTERVAL '2' DAY)"]
--> ["array<timestamp>", "array<timestamp>", "array<timestamp>", "array<timestamp>", "array<timestamp>", "array<timestamp>", "array<timestamp>", "array<timestamp_ntz>"]
--> ["[2021-03-13 02:30:00, 2021-03-14 03:30:00, 2021-03-15 02:30:00, 2021-03-16 02:30:00]", "[2021-03-15 02:30:00, 2021-03-14 03:30:00, 2021-03-13 02:30:00]", "[2021-03-13 02:30:00, 2021-03-14 15:30:00, 2021-03-16 02:30:00, 2021-03-17 14:30:00]", "[2021-03-13 02:30:00, 2021-03-13 09:30:00, 2021-03-13 16:30:00, 2021-03-13 23:30:00]", "[2021-03-13 02:30:00, 2021-02-13 02:30:00, 2021-01-13 02:30:00, 2020-12-13 02:30:00]", "[2021-03-13 02:30:00]", "[2021-03-13 02:30:00]", "[2021-03-13 02:30:00, 2021-03-14 02:30:00, 2021-03-15 02:30:00]"]
--> ["[2021-11-06 01:30:00, 2021-11-07 01:30:00, 2021-11-08 01:30:00, 2021-11-09 01:30:00]", "[2021-11-08 01:30:00, 2021-11-07 01:30:00, 2021-11-06 01:30:00]", "[2021-11-06 01:30:00, 2021-11-07 12:30:00, 2021-11-09 01:30:00, 2021-11-10 13:30:00]", "[2021-11-06 01:30:00, 2021-11-06 08:30:00, 2021-11-06 15:30:00, 2021-11-06 22:30:00]", "[2021-11-06 01:30:00, 2021-10-06 01:30:00, 2021-09-06 01:30:00, 2021-08-06 01:30:00]", "[2021-11-06 01:30:00]", "[2021-11-06 01:30:00]", "[2021-11-06 01:30:00, 2021-11-07 01:30:00, 2021-11-08 01:30:00]"]
--> ["[2020-05-31 00:00:00, 2020-06-01 00:00:00, 2020-06-02 00:00:00, 2020-06-03 00:00:00]", "[2020-06-02 00:00:00, 2020-06-01 00:00:00, 2020-05-31 00:00:00]", "[2020-05-31 00:00:00, 2020-06-01 12:00:00, 2020-06-03 00:00:00, 2020-06-04 12:00:00]", "[2020-05-31 00:00:00, 2020-05-31 07:00:00, 2020-05-31 14:00:00, 2020-05-31 21:00:00]", "[2020-05-31 00:00:00, 2020-04-30 00:00:00, 2020-03-31 00:00:00, 2020-02-29 00:00:00]", "[2020-05-31 00:00:00]", "[2020-05-31 00:00:00]", "[2020-05-31 00:00:00, 2020-06-01 00:00:00, 2020-06-02 00:00:00]"]
--> [null, null, null, null, null, null, null, null]
SELECT t, unix_timestamp(t), date(t), hour(t), second(t), date_trunc('day', t), date_trunc('hour', t), date_trunc('minute', t), date_trunc('week', t), t + INTERVAL '1' DAY, t - INTERVAL '1' MONTH, t - TIMESTAMP '2021-01-01', timestampadd(HOUR, 25, t), timestampdiff(HOUR, TIMESTAMP '2021-01-01', t), months_between(t, '2021-01-05'), date_format(t, 'yyyy-MM-dd HH:mm:ss XXXXX VV O'), to_utc_timestamp(t, 'Australia/Lord_Howe'), from_utc_timestamp(t, 'Africa/Monrovia'), from_utc_timestamp(t, 'Europe/Amsterdam'), to_timestamp(string(t)), weekofyear(t)
FROM VALUES (TIMESTAMP '2021-03-14 03:10:00'), (TIMESTAMP '2021-11-07 04:10:00Z'), (TIMESTAMP '2021-11-07 05:10:00Z'), (TIMESTAMP '2006-10-29 02:45:00Z'), (TIMESTAMP '1883-06-01 12:00:07'), (TIMESTAMP '1582-10-10 00:00:00'), (TIMESTAMP '0001-01-01 00:00:00'), (TIMESTAMP '1935-03-30 00:00:10'), (TIMESTAMP '2300-07-01 00:00:00') AS t(t);
--> ["t", "unix_timestamp(t, yyyy-MM-dd HH:mm:ss)", "t", "hour(t)", "second(t)", "date_trunc(day, t)", "date_trunc(hour, t)", "date_trunc(minute, t)", "date_trunc(week, t)", "t + INTERVAL '1' DAY", "t - INTERVAL '1' MONTH", "(t - TIMESTAMP '2021-01-01 00:00:00')", "timestampadd(HOUR, 25, t)", "timestampdiff(HOUR, TIMESTAMP '2021-01-01 00:00:00', t)", "months_between(t, 2021-01-05, true)", "date_format(t, yyyy-MM-dd HH:mm:ss XXXXX VV O)", "to_utc_timestamp(t, Australia/Lord_Howe)", "from_utc_timestamp(t, Africa/Monrovia)", "from_utc_timestamp(t, Europe/Amsterdam)", "to_timestamp(t)", "weekofyear(t)"]
--> ["timestamp", "bigint", "date", "int", "int", "timestamp", "timestamp", "timestamp", "timestamp", "timestamp", "timestamp", "interval day to second", "timestamp", "bigint", "double", "string", "timestamp", "timestamp", "timestamp", "timestamp", "int"]
--> ["2021-03-14 03:10:00", "1615700400", "2021-03-14", "3", "0", "2021-03-14 00:00:00", "2021-03-14 03:00:00", "2021-03-14 03:10:00", "2021-03-08 00:00:00", "2021-03-15 03:10:00", "2021-02-14 03:10:00", "INTERVAL '72 03:10:00' DAY TO SECOND", "2021-03-15 04:10:00", "1731", "2.29323477", "2021-03-14 03:10:00 -02:30 America/St_Johns GMT-2:30", "2021-03-13 15:10:00", "2021-03-14 03:10:00", "2021-03-14 04:10:00", "2021-03-14 03:10:00", "10"]
--> ["2021-11-07 01:40:00", "1636258200", "2021-11-07", "1", "0", "2021-11-07 00:00:00", "2021-11-07 01:00:00", "2021-11-07 01:40:00", "2021-11-01 00:00:00", "2021-11-08 01:40:00", "2021-10-07 01:40:00", "INTERVAL '310 01:40:00' DAY TO SECOND", "2021-11-08 01:40:00", "7441", "10.06675627", "2021-11-07 01:40:00 -02:30 America/St_Johns GMT-2:30", "2021-11-06 14:40:00", "2021-11-07 01:40:00", "2021-11-07 01:40:00", "2021-11-07 01:40:00", "44"]
--> ["2021-11-07 01:40:00", "1636261800", "2021-11-07", "1", "0", "2021-11-07 00:00:00", "2021-11-07 01:00:00", "2021-11-07 01:40:00", "2021-11-01 00:00:00", "2021-11-08 01:40:00", "2021-10-07 01:40:00", "INTERVAL '310 01:40:00' DAY TO SECOND", "2021-11-08 02:40:00", "7441", "10.06810036", "2021-11-07 01:40:00 -03:30 America/St_Johns GMT-3:30", "2021-11-06 15:40:00", "2021-11-07 01:40:00", "2021-11-07 02:40:00", "2021-11-07 01:40:00", "44"]
--> ["2006-10-28 23:15:00", "1162089900", "2006-10-28", "23", "0", "2006-10-28 00:00:00", "2006-10-28 23:00:00", "2006-10-28 23:15:00", "2006-10-23 00:00:00", "2006-10-29 23:15:00", "2006-09-28 23:15:00", "INTERVAL '-5178 00:45:00' DAY TO SECOND", "2006-10-30 00:15:00", "-124272", "-170.22547043", "2006-10-28 23:15:00 -03:30 America/St_Johns GMT-3:30", "2006-10-28 13:15:00", "2006-10-28 23:15:00", "2006-10-29 00:15:00", "2006-10-28 23:15:00", "43"]
--> ["1883-06-01 12:00:07", "-2732344141", "1883-06-01", "12", "7", "1883-06-01 00:00:00", "1883-06-01 12:00:00", "1883-06-01 12:00:00", "1883-05-28 00:00:00", "1883-06-02 12:00:07", "1883-05-01 12:00:07", "INTERVAL '-50252 11:59:53' DAY TO SECOND", "1883-06-02 13:00:07", "-1206059", "-1651.11290061", "1883-06-01 12:00:07 -03:30:52 America/St_Johns GMT-3:30:52", "1883-06-01 01:23:47", "1883-06-01 11:16:59", "1883-06-01 12:17:37", "1883-06-01 12:00:07", "22"]
--> ["1582-10-10 00:00:00", "-12219712148", "1582-10-10", "0", "0", "1582-10-10 00:00:00", "1582-10-10 00:00:00", "1582-10-10 00:00:00", "1582-10-04 00:00:00", "1582-10-11 00:00:00", "1582-09-10 00:00:00", "INTERVAL '-160060 00:00:00' DAY TO SECOND", "1582-10-11 01:00:00", "-3841440", "-5258.83870968", "1582-10-10 00:00:00 -03:30:52 America/St_Johns GMT-3:30:52", "1582-10-09 13:23:40", "1582-10-09 23:16:52", "1582-10-10 00:17:30", "1582-10-10 00:00:00", "40"]
--> ["0001-01-01 00:00:00", "-62135584148", "0001-01-01", "0", "0", "0001-01-01 00:00:00", "0001-01-01 00:00:00", "0001-01-01 00:00:00", "0001-01-01 00:00:00", "0001-01-02 00:00:00", "0000-12-01 00:00:00", "INTERVAL '-737790 00:00:00' DAY TO SECOND", "0001-01-02 01:00:00", "-17706960", "-24240.12903226", "0001-01-01 00:00:00 -03:30:52 America/St_Johns GMT-3:30:52", "0000-12-31 13:23:40", "0000-12-31 23:16:52", "0001-01-01 00:17:30", "0001-01-01 00:00:00", "1"]
--> ["1935-03-30 00:01:02", "-1096921738", "1935-03-30", "0", "2", "1935-03-30 00:00:52", "1935-03-30 00:00:52", "1935-03-30 00:01:00", "1935-03-25 00:00:00", "1935-03-31 00:01:02", "1935-02-28 00:01:02", "INTERVAL '-31323 23:58:58' DAY TO SECOND", "1935-03-31 01:01:02", "-751775", "-1029.19354465", "1935-03-30 00:01:02 -03:30 America/St_Johns GMT-3:30", "1935-03-29 14:00:10", "1935-03-29 23:15:40", "1935-03-30 00:01:02", "1935-03-30 00:01:02", "13"]
--> ["2300-07-01 00:00:00", "10429439400", "2300-07-01", "0", "0", "2300-07-01 00:00:00", "2300-07-01 00:00:00", "2300-07-01 00:00:00", "2300-06-25 00:00:00", "2300-07-02 00:00:00", "2300-06-01 00:00:00", "INTERVAL '102083 00:00:00' DAY TO SECOND", "2300-07-02 01:00:00", "2449992", "3353.87096774", "2300-07-01 00:00:00 -02:30 America/St_Johns GMT-2:30", "2300-06-30 13:30:00", "2300-07-01 00:00:00", "2300-07-01 02:00:00", "2300-07-01 00:00:00", "26"]
SELECT CAST('today' AS date) = current_date(), try_cast(' Tomorrow ' AS timestamp) = timestamp(current_date() + 1), to_date('yesterday') = current_date() - 1, timestamp('epoch UTC'), CAST('EPOCH' AS timestamp_ntz), date('epoch'), try_cast('now UTC' AS date), try_cast('todays' AS date), try_cast('now' AS timestamp) IS NULL;
--> ["(CAST(today AS DATE) = current_date())", "(TRY_CAST( Tomorrow  AS TIMESTAMP) = date_add(current_date(), 1))", "(to_date(yesterday) = date_sub(current_date(), 1))", "epoch UTC", "CAST(EPOCH AS TIMESTAMP_NTZ)", "epoch", "TRY_CAST(now UTC AS DATE)", "TRY_CAST(todays AS DATE)", "(TRY_CAST(now AS TIMESTAMP) IS NULL)"]
--> ["boolean", "boolean", "boolean", "timestamp", "timestamp_ntz", "date", "date", "date", "boolean"]
--> ["true", "true", "true", "1969-12-31 20:30:00", "1970-01-01 00:00:00", "1970-01-01", null, null, "false"]
SELECT x, try_to_timestamp(x, 'yyyy-MM-dd HH[ VV]'), try_to_timestamp(x, 'yyyy-MM-dd HH z'), try_to_date(x, 'yyyy-MM-dd HH VV')
FROM VALUES ('2020-07-01 01 Asia/Kolkata'), ('2020-07-01 01 europe/paris'), ('2020-07-01 01 UTC'), ('2020-07-01 01 GMT'), ('2020-07-01 01 Z'), ('2020-07-01 01 GMT+02:00'), ('2020-07-01 01 -08:00'), ('2020-07-01 01 +19:00'), ('2020-07-01 01 No/Where'), ('2020-07-01 01'), ('2020-02-31 01 UTC'), ('2021-11-07 01 America/Chicago'), (NULL) AS t(x);
--> ["x", "try_to_timestamp(x, yyyy-MM-dd HH[ VV])", "try_to_timestamp(x, yyyy-MM-dd HH z)", "try_to_date(x, yyyy-MM-dd HH VV)"]
--> ["string", "timestamp", "timestamp", "date"]
--> ["2020-07-01 01 Asia/Kolkata", "2020-06-30 17:00:00", "2020-06-30 17:00:00", "2020-06-30"]
--> ["2020-07-01 01 europe/paris", "2020-06-30 20:30:00", "2020-06-30 20:30:00", "2020-06-30"]
--> ["2020-07-01 01 UTC", "2020-06-30 22:30:00", "2020-06-30 22:30:00", "2020-06-30"]
--> ["2020-07-01 01 GMT", "2020-06-30 22:30:00", "2020-06-30 22:30:00", "2020-06-30"]
--> ["2020-07-01 01 Z", "2020-06-30 22:30:00", "2020-06-30 22:30:00", "2020-06-30"]
--> ["2020-07-01 01 GMT+02:00", "2020-06-30 20:30:00", "2020-06-30 20:30:00", "2020-06-30"]
--> ["2020-07-01 01 -08:00", "2020-07-01 06:30:00", "2020-07-01 06:30:00", "2020-07-01"]
--> ["2020-07-01 01 +19:00", null, null, null]
--> ["2020-07-01 01 No/Where", null, null, null]
--> ["2020-07-01 01", "2020-07-01 01:00:00", null, null]
--> ["2020-02-31 01 UTC", null, null, null]
--> ["2021-11-07 01 America/Chicago", "2021-11-07 02:30:00", "2021-11-07 02:30:00", "2021-11-07"]
--> [null, null, null, null]
SELECT x, to_timestamp(x, 'yyyy-MM-dd HH zzz')
FROM VALUES ('2020-07-01 01 PST'), ('2020-01-01 01 PDT'), ('2020-07-01 01 EST'), ('2020-01-01 01 EDT'), ('2021-11-07 01 EST'), ('2021-11-07 01 EDT'), ('2021-11-07 01 PST'), ('2021-11-07 01 PDT') AS t(x);
--> ["x", "to_timestamp(x, yyyy-MM-dd HH zzz)"]
--> ["string", "timestamp"]
--> ["2020-07-01 01 PST", "2020-07-01 05:30:00"]
--> ["2020-01-01 01 PDT", "2020-01-01 05:30:00"]
--> ["2020-07-01 01 EST", "2020-07-01 02:30:00"]
--> ["2020-01-01 01 EDT", "2020-01-01 02:30:00"]
--> ["2021-11-07 01 EST", "2021-11-07 01:30:00"]
--> ["2021-11-07 01 EDT", "2021-11-07 01:30:00"]
--> ["2021-11-07 01 PST", "2021-11-07 04:30:00"]
--> ["2021-11-07 01 PDT", "2021-11-07 04:30:00"]
SELECT id, monotonically_increasing_id(), CAST(monotonically_increasing_id() + 1 AS string) FROM range(5, 9, 1, 1) WHERE id <> 6;
--> ["id", "monotonically_increasing_id()", "CAST((monotonically_increasing_id() + 1) AS STRING)"]
--> ["bigint", "bigint", "string"]
--> ["5", "0", "1"]
--> ["7", "1", "2"]
--> ["8", "2", "3"]
SELECT * FROM (SELECT id, monotonically_increasing_id() AS n FROM range(5, 9, 1, 1)) WHERE id > 6;
--> ["id", "n"]
--> ["bigint", "bigint"]
--> ["7", "2"]
--> ["8", "3"]
SELECT id, row_number() OVER (ORDER BY n) FROM (SELECT id, monotonically_increasing_id() AS n FROM (SELECT id FROM range(4) ORDER BY id DESC));
--> ["id", "row_number() OVER (ORDER BY n ASC NULLS FIRST ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)"]
--> ["bigint", "int"]
--> ["3", "1"]
--> ["2", "2"]
--> ["1", "3"]
--> ["0", "4"]
SET TIME ZONE 'America/Sao_Paulo';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "America/Sao_Paulo"]
SELECT d, timestamp(d), unix_timestamp(d), date_trunc('day', timestamp(d) + INTERVAL '5' HOUR), d + INTERVAL '1' HOUR, date_format(d, 'yyyy-MM-dd HH:mm XXX'), months_between(timestamp(d) + INTERVAL '5' HOUR, DATE '2018-01-01'), timestampadd(DAY, 1, timestamp(d - 1)), from_unixtime(unix_timestamp(d) - 1), to_timestamp(string(d), 'yyyy-MM-dd'), d < timestamp(d) + INTERVAL '1' SECOND, sequence(d, d + 2), extract(SECOND FROM timestamp(d))
FROM VALUES (DATE '2018-11-04'), (DATE '2018-02-18'), (DATE '1913-12-31'), (DATE '1914-01-01'), (DATE '1000-01-01') AS t(d);
--> ["d", "d", "unix_timestamp(d, yyyy-MM-dd HH:mm:ss)", "date_trunc(day, d + INTERVAL '05' HOUR)", "d + INTERVAL '01' HOUR", "date_format(d, yyyy-MM-dd HH:mm XXX)", "months_between(d + INTERVAL '05' HOUR, DATE '2018-01-01', true)", "timestampadd(DAY, 1, date_sub(d, 1))", "from_unixtime((unix_timestamp(d, yyyy-MM-dd HH:mm:ss) - 1), yyyy-MM-dd HH:mm:ss)", "to_timestamp(d, yyyy-MM-dd)", "(d < d + INTERVAL '01' SECOND)", "sequence(d, date_add(d, 2))", "extract(SECOND FROM d)"]
--> ["date", "timestamp", "bigint", "timestamp", "timestamp", "string", "double", "timestamp", "string", "timestamp", "boolean", "array<date>", "decimal(8,6)"]
--> ["2018-11-04", "2018-11-04 01:00:00", "1541300400", "2018-11-04 01:00:00", "2018-11-04 02:00:00", "2018-11-04 01:00 -02:00", "10.10349462", "2018-11-04 01:00:00", "2018-11-03 23:59:59", "2018-11-04 01:00:00", "true", "[2018-11-04, 2018-11-05, 2018-11-06]", "0.000000"]
--> ["2018-02-18", "2018-02-18 00:00:00", "1518922800", "2018-02-18 00:00:00", "2018-02-18 01:00:00", "2018-02-18 00:00 -03:00", "1.55510753", "2018-02-18 00:00:00", "2018-02-17 23:59:59", "2018-02-18 00:00:00", "true", "[2018-02-18, 2018-02-19, 2018-02-20]", "0.000000"]
--> ["1913-12-31", "1913-12-31 00:00:00", "-1767300812", "1913-12-31 00:00:00", "1913-12-31 01:00:00", "1913-12-31 00:00 -03:06", "-1248.02553763", "1913-12-31 00:00:00", "1913-12-30 23:59:59", "1913-12-31 00:00:00", "true", "[1913-12-31, 1914-01-01, 1914-01-02]", "0.000000"]
--> ["1914-01-01", "1914-01-01 00:06:28", "-1767214412", "1914-01-01 00:06:28", "1914-01-01 01:06:28", "1914-01-01 00:06 -03:00", "-1248.0", "1914-01-01 00:06:28", "1913-12-31 23:59:59", "1914-01-01 00:06:28", "true", "[1914-01-01, 1914-01-02, 1914-01-03]", "28.000000"]
--> ["1000-01-01", "1000-01-01 00:00:00", "-30610212812", "1000-01-01 00:00:00", "1000-01-01 01:00:00", "1000-01-01 00:00 -03:06", "-12216.0", "1000-01-01 00:00:00", "0999-12-31 23:59:59", "1000-01-01 00:00:00", "true", "[1000-01-01, 1000-01-02, 1000-01-03]", "0.000000"]
SELECT z, from_utc_timestamp(t, z), to_utc_timestamp(t, z), convert_timezone('UTC', 'Pacific/Apia', t), convert_timezone('Pacific/Apia', 'UTC', t), convert_timezone('UTC', 'Europe/Dublin', t), convert_timezone('UTC', 'Europe/Oslo', t), convert_timezone('UTC', 'CET', t), convert_timezone('UTC', 'Asia/Kolkata', t)
FROM VALUES (TIMESTAMP_NTZ '2011-12-30 12:00:00', 'Pacific/Apia'), (TIMESTAMP_NTZ '1890-06-01 00:00:00', 'Asia/Kolkata'), (TIMESTAMP_NTZ '1943-06-01 00:00:00', 'Europe/Amsterdam'), (TIMESTAMP_NTZ '1500-06-01 00:00:00', 'America/Anchorage') AS t(t, z);
--> ["z", "from_utc_timestamp(t, z)", "to_utc_timestamp(t, z)", "convert_timezone(UTC, Pacific/Apia, t)", "convert_timezone(Pacific/Apia, UTC, t)", "convert_timezone(UTC, Europe/Dublin, t)", "convert_timezone(UTC, Europe/Oslo, t)", "convert_timezone(UTC, CET, t)", "convert_timezone(UTC, Asia/Kolkata, t)"]
--> ["string", "timestamp", "timestamp", "timestamp_ntz", "timestamp_ntz", "timestamp_ntz", "timestamp_ntz", "timestamp_ntz", "timestamp_ntz"]
--> ["Pacific/Apia", "2011-12-31 02:00:00", "2011-12-30 22:00:00", "2011-12-31 02:00:00", "2011-12-30 22:00:00", "2011-12-30 12:00:00", "2011-12-30 13:00:00", "2011-12-30 13:00:00", "2011-12-30 17:30:00"]
--> ["Asia/Kolkata", "1890-06-01 05:21:10", "1890-05-31 18:38:50", "1890-06-01 12:33:04", "1890-05-31 11:26:56", "1890-05-31 23:34:39", "1890-06-01 00:53:28", "1890-06-01 00:17:30", "1890-06-01 05:21:10"]
--> ["Europe/Amsterdam", "1943-06-01 02:00:00", "1943-05-31 22:00:00", "1943-05-31 12:30:00", "1943-06-01 11:30:00", "1943-06-01 01:00:00", "1943-06-01 02:00:00", "1943-06-01 02:00:00", "1943-06-01 06:30:00"]
--> ["America/Anchorage", "1500-06-01 14:00:24", "1500-05-31 09:59:36", "1500-06-01 12:33:04", "1500-05-31 11:26:56", "1500-05-31 23:34:39", "1500-06-01 00:53:28", "1500-06-01 00:17:30", "1500-06-01 05:53:28"]
SELECT make_timestamp(DATE '2020-01-01', NULL) AS a, try_make_timestamp_ntz(NULL, NULL) AS b;
--> ["a", "b"]
--> ["timestamp", "timestamp_ntz"]
--> [null, null]
