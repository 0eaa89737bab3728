SELECT k, session_window.start, session_window.end, sum(n) FROM VALUES ('a', '2024-01-01 00:00:00', 1), ('a', '2024-01-01 00:05:00', 2), ('a', '2024-01-01 00:05:00', 3), ('a', '2024-01-01 00:10:01', 4), ('b', '2024-01-01 00:07:00', 5), ('b', NULL, 6) t(k, ts, n) GROUP BY k, session_window(ts, '5 minutes');
--> ["k", "start", "end", "sum(n)"]
--> ["string", "timestamp", "timestamp", "bigint"]
--> ["a", "2024-01-01 00:00:00", "2024-01-01 00:10:00", "6"]
--> ["a", "2024-01-01 00:10:01", "2024-01-01 00:15:01", "4"]
--> ["b", "2024-01-01 00:07:00", "2024-01-01 00:12:00", "5"]
SELECT k, session_window AS w, count(*) FROM VALUES ('a', '2024-01-01 00:00:00', 1), ('a', '2024-01-01 00:05:00', 2), ('a', '2024-01-01 00:05:00', 3), ('a', '2024-01-01 00:10:01', 4), ('b', '2024-01-01 00:07:00', 5), ('b', NULL, 6) t(k, ts, n) GROUP BY k, session_window(ts, if(n = 1, '1 hour', if(n = 5, '0 seconds', '1 minute')));
--> ["k", "w", "count(1)"]
--> ["string", "struct<start:timestamp,end:timestamp>", "bigint"]
--> ["a", "{2024-01-01 00:00:00, 2024-01-01 01:00:00}", "4"]
