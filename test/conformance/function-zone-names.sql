SET TIME ZONE 'America/Los_Angeles';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "America/Los_Angeles"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["PST|Pacific Standard Time"]
--> ["PDT|Pacific Daylight Time"]
SET TIME ZONE 'Europe/Paris';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "Europe/Paris"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["CET|Central European Standard Time"]
--> ["CEST|Central European Summer Time"]
SET TIME ZONE 'Europe/Dublin';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "Europe/Dublin"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["GMT|Greenwich Mean Time"]
--> ["IST|Irish Standard Time"]
SET TIME ZONE 'Europe/London';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "Europe/London"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["GMT|Greenwich Mean Time"]
--> ["BST|British Summer Time"]
SET TIME ZONE 'Asia/Kolkata';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "Asia/Kolkata"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["IST|India Standard Time"]
--> ["IST|India Standard Time"]
SET TIME ZONE 'Australia/Sydney';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "Australia/Sydney"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["AEDT|Australian Eastern Daylight Time"]
--> ["AEST|Australian Eastern Standard Time"]
SET TIME ZONE 'America/Sao_Paulo';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "America/Sao_Paulo"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["BRT|Brasilia Standard Time"]
--> ["BRT|Brasilia Standard Time"]
SET TIME ZONE '+05:30';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "+05:30"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["+05:30|+05:30"]
--> ["+05:30|+05:30"]
SET TIME ZONE 'Etc/UTC';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "Etc/UTC"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["UTC|Coordinated Universal Time"]
--> ["UTC|Coordinated Universal Time"]
SET TIME ZONE 'UTC';
--> ["key", "value"]
--> ["string", "string"]
--> ["spark.sql.session.timeZone", "UTC"]
SELECT date_format(t, 'z|zzzz') AS v FROM VALUES (TIMESTAMP '2021-01-15 12:00:00'), (TIMESTAMP '2021-07-15 12:00:00') AS t(t);
--> ["v"]
--> ["string"]
--> ["UTC|Coordinated Universal Time"]
--> ["UTC|Coordinated Universal Time"]
SELECT to_timestamp(concat('2021-07-01 12:00 ', name), 'yyyy-MM-dd HH:mm z') AS v FROM VALUES ('CET'), ('cest'), ('JST'), ('MDT'), ('AEST'), ('NZDT'), ('MSK'), ('BST') AS t(name);
--> ["v"]
--> ["timestamp"]
--> ["2021-07-01 10:00:00"]
--> ["2021-07-01 10:00:00"]
--> ["2021-07-01 03:00:00"]
--> ["2021-07-01 18:00:00"]
--> ["2021-07-01 02:00:00"]
--> ["2021-07-01 00:00:00"]
--> ["2021-07-01 09:00:00"]
--> ["2021-07-01 01:00:00"]
SELECT to_timestamp(concat('2021-07-01 12:00 ', name), 'yyyy-MM-dd HH:mm zzzz') AS v FROM VALUES ('Pacific Standard Time'), ('Central European Summer Time'), ('Asia/Tokyo') AS t(name);
--> ["v"]
--> ["timestamp"]
--> ["2021-07-01 19:00:00"]
--> ["2021-07-01 10:00:00"]
--> ["2021-07-01 03:00:00"]
