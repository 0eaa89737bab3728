SELECT to_xml(named_struct('a', 1, 'n', CAST(NULL AS int), 's', ' x<&>"é]]>\r', 'e', '', 'l', array(1, NULL, 2), 'st', named_struct('_id', 7, '_VALUE', 'v'), 's2', named_struct('_k', 'a"<\n', 'b', named_struct('c', 1.50)), 'es', named_struct('z', CAST(NULL AS int)), 'm', map('k', 1, '_at', 2), 'd', DATE '2020-01-02', 't', TIMESTAMP '2020-01-02 03:04:05', 'f', 1e10d, 'b', true)) AS x;
--> ["x"]
--> ["string"]
--> ["<ROW>\n    <a>1</a>\n    <s> x&lt;&amp;>\"é]]&gt;&#xd;</s>\n    <e></e>\n    <l>1</l>\n    <l>2</l>\n    <st id=\"7\">v</st>\n    <s2 k=\"a&quot;&lt;&#xa;\">\n        <b>\n            <c>1.50</c>\n        </b>\n    </s2>\n    <es/>\n    <m at=\"2\">\n        <k>1</k>\n    </m>\n    <d>2020-01-02</d>\n    <t>2020-01-02T03:04:05.000Z</t>\n    <f>1.0E10</f>\n    <b>true</b>\n</ROW>"]
SELECT to_xml(named_struct('_r', 1, 'ls', array(named_struct('x', 1), NULL, named_struct('x', 2)), 't', DATE '2020-01-02'), map('rowTag', 'o', 'indent', '', 'dateFormat', 'dd/MM/yyyy')) AS x, to_xml(named_struct('a', CAST(NULL AS int))) AS y, to_xml(CAST(NULL AS struct<a:int>)) AS z;
--> ["x", "y", "z"]
--> ["string", "string", "string"]
--> ["<o r=\"1\"><ls><x>1</x></ls><ls><x>2</x></ls><t>02/01/2020</t></o>\n", "<ROW/>", null]
SELECT x, from_xml(x, 'a int, s string, _corrupt_record string') AS r FROM VALUES ('<p><a> 1 </a><s> x </s></p>'), ('<p><a/><s/></p>'), ('<p><a>x</a><s>y</s></p>'), ('<p><s>y</s><a>x</a></p>'), ('<p><a>1</a><a>2</a></p>'), ('<p><a k="1">1</a><s k="2">t</s></p>'), ('<p><a>1</a>'), (''), ('x'), (NULL), ('<p><A>1</A><s>a&amp;<![CDATA[<b>]]>c</s></p>'), ('<p><a>1.0</a></p>'), ('<n:p xmlns:n="u"><n:a>1</n:a><s>a<!--c-->b</s></n:p>'), ('<p><s> </s><a> </a></p>'), ('<?xml version="1.0"?><p/>'), ('<p xmlns="u"><o><a>2</a></o><a>3000000000</a></p>') t(x);
--> ["x", "r"]
--> ["string", "struct<a:int,s:string,_corrupt_record:string>"]
--> ["<p><a> 1 </a><s> x </s></p>", "{1, x, null}"]
--> ["<p><a/><s/></p>", "{null, , null}"]
--> ["<p><a>x</a><s>y</s></p>", "{null, null, <p><a>x</a><s>y</s></p>}"]
--> ["<p><s>y</s><a>x</a></p>", "{null, y, <p><s>y</s><a>x</a></p>}"]
--> ["<p><a>1</a><a>2</a></p>", "{2, null, null}"]
--> ["<p><a k=\"1\">1</a><s k=\"2\">t</s></p>", "{1, t, null}"]
--> ["<p><a>1</a>", "{null, null, <p><a>1</a>}"]
--> ["", "{null, null, }"]
--> ["x", "{null, null, x}"]
--> [null, null]
--> ["<p><A>1</A><s>a&amp;<![CDATA[<b>]]>c</s></p>", "{1, a&<b>c, null}"]
--> ["<p><a>1.0</a></p>", "{null, null, <p><a>1.0</a></p>}"]
--> ["<n:p xmlns:n=\"u\"><n:a>1</n:a><s>a<!--c-->b</s></n:p>", "{null, ab, null}"]
--> ["<p><s> </s><a> </a></p>", "{null, , null}"]
--> ["<?xml version=\"1.0\"?><p/>", "{null, null, null}"]
--> ["<p xmlns=\"u\"><o><a>2</a></o><a>3000000000</a></p>", "{null, null, <p xmlns=\"u\"><o><a>2</a></o><a>3000000000</a></p>}"]
SELECT x, from_xml(x, '_id int, _VALUE string, st struct<_k:int,_VALUE:double,b:int>, l array<struct<x:int>>, m map<string,string>, _corrupt_record string') AS r FROM VALUES ('<p ID=" 1">t</p>'), ('<p id="x">t<l/>u</p>'), ('<p>t<l/>u</p>'), ('<p><st k="1">2.5</st><l><x>1</x></l><l/><l><x>2</x></l></p>'), ('<p><st/><m/></p>'), ('<p><st k="1"/><m a="1"><b>2</b><b>3</b>t</m></p>'), ('<p><st><b>x</b></st><l><x>1</x></l></p>'), ('<p id=""><l>5</l></p>'), ('<p id=""/>'), ('<p><l><x>1</x></l><l><x>y</x></l></p>') t(x);
--> ["x", "r"]
--> ["string", "struct<_id:int,_VALUE:string,st:struct<_k:int,_VALUE:double,b:int>,l:array<struct<x:int>>,m:map<string,string>,_corrupt_record:string>"]
--> ["<p ID=\" 1\">t</p>", "{1, t, null, null, null, null}"]
--> ["<p id=\"x\">t<l/>u</p>", "{null, null, null, null, null, <p id=\"x\">t<l/>u</p>}"]
--> ["<p>t<l/>u</p>", "{null, u, null, [{null}], null, null}"]
--> ["<p><st k=\"1\">2.5</st><l><x>1</x></l><l/><l><x>2</x></l></p>", "{null, null, {1, 2.5, null}, [{1}, {null}, {2}], null, null}"]
--> ["<p><st/><m/></p>", "{null, null, {null, null, null}, null, null, null}"]
--> ["<p><st k=\"1\"/><m a=\"1\"><b>2</b><b>3</b>t</m></p>", "{null, null, {1, null, null}, null, {_a -> 1, b -> 3, _VALUE -> t}, null}"]
--> ["<p><st><b>x</b></st><l><x>1</x></l></p>", "{null, null, null, null, null, <p><st><b>x</b></st><l><x>1</x></l></p>}"]
--> ["<p id=\"\"><l>5</l></p>", "{null, null, null, null, null, <p id=\"\"><l>5</l></p>}"]
--> ["<p id=\"\"/>", "{null, null, null, null, null, <p id=\"\"/>}"]
--> ["<p><l><x>1</x></l><l><x>y</x></l></p>", "{null, null, null, [{1}], null, <p><l><x>1</x></l><l><x>y</x></l></p>}"]
SELECT x, from_xml(concat('<p><b>', x, '</b></p>'), 'b boolean') AS b, from_xml(concat('<p><b>', x, '</b></p>'), 'b decimal(5,1)') AS d, from_xml(concat('<p><b>', x, '</b></p>'), 'b date') AS day, from_xml(concat('<p><b>', x, '</b></p>'), 'b timestamp') AS t, from_xml(concat('<p><b>', x, '</b></p>'), 'b tinyint') AS n FROM VALUES ('1'), ('TRUE'), ('0'), ('+7'), ('1,234.56'), ('1e2'), ('2020-01-02'), ('2020-01-02T03:04:05Z'), ('2020-1-2 3:4'), ('2020-1-2'), ('-5'), ('300') t(x);
--> ["x", "b", "d", "day", "t", "n"]
--> ["string", "struct<b:boolean>", "struct<b:decimal(5,1)>", "struct<b:date>", "struct<b:timestamp>", "struct<b:tinyint>"]
--> ["1", "{true}", "{1.0}", "{null}", "{null}", "{1}"]
--> ["TRUE", "{true}", "{null}", "{null}", "{null}", "{null}"]
--> ["0", "{false}", "{0.0}", "{null}", "{null}", "{0}"]
--> ["+7", "{null}", "{7.0}", "{null}", "{null}", "{7}"]
--> ["1,234.56", "{null}", "{1234.6}", "{null}", "{null}", "{null}"]
--> ["1e2", "{null}", "{100.0}", "{null}", "{null}", "{null}"]
--> ["2020-01-02", "{null}", "{null}", "{2020-01-02}", "{2020-01-02 00:00:00}", "{null}"]
--> ["2020-01-02T03:04:05Z", "{null}", "{null}", "{null}", "{2020-01-02 03:04:05}", "{null}"]
--> ["2020-1-2 3:4", "{null}", "{null}", "{null}", "{2020-01-02 03:04:00}", "{null}"]
--> ["2020-1-2", "{null}", "{null}", "{null}", "{2020-01-02 00:00:00}", "{null}"]
--> ["-5", "{null}", "{-5.0}", "{null}", "{null}", "{-5}"]
--> ["300", "{null}", "{300.0}", "{null}", "{null}", "{null}"]
SELECT x, from_xml(concat('<p><b>', x, '</b></p>'), 'b double') AS r FROM VALUES ('1e2'), ('-.5'), ('NaN'), ('-Inf'), ('-Infinity'), ('x') t(x);
--> ["x", "r"]
--> ["string", "struct<b:double>"]
--> ["1e2", "{100.0}"]
--> ["-.5", "{-0.5}"]
--> ["NaN", "{NaN}"]
--> ["-Inf", "{null}"]
--> ["-Infinity", "{-Infinity}"]
--> ["x", "{null}"]
SELECT from_xml('<p><t>26/08/2015</t></p>', 't timestamp', map('timestampFormat', 'dd/MM/yyyy')) AS r;
--> ["r"]
--> ["struct<t:timestamp>"]
--> ["{2015-08-26 00:00:00}"]
SELECT from_xml('<p><a>x</a></p>', 'a int', map('mode', 'FAILFAST')) AS r;
--> error MALFORMED_RECORD_IN_PARSING
SELECT to_xml(named_struct('a', named_struct('b', 1)), map('indent', '  ')) AS x, to_xml(named_struct('a', CAST(NULL AS int)), map('indent', '')) AS y;
--> ["x", "y"]
--> ["string", "string"]
--> ["<ROW>\n  <a>\n    <b>1</b>\n  </a>\n</ROW>", "<ROW/>\n"]

SELECT schema_of_xml('<p k="1">t<a>1</a><A>007</A><b u="x">1.5</b><b>2</b><c/><d>2020-01-01</d><e>12345678901234567890123</e><f-g>true</f-g><h>x<i>2020-01-01T01:02:03Z</i>y</h></p>') AS a, schema_of_xml('<p/>') AS b, schema_of_xml('<p>1</p>', map('rowTag', 'p')) AS c;
--> ["a", "b", "c"]
--> ["string", "string", "string"]
--> ["STRUCT<_VALUE: STRING, _k: BIGINT, a: ARRAY<BIGINT>, b: ARRAY<STRUCT<_VALUE: DOUBLE, _u: STRING>>, c: STRING, d: DATE, e: DOUBLE, `f-g`: BOOLEAN, h: STRUCT<_VALUE: ARRAY<STRING>, i: TIMESTAMP>>", "STRUCT<>", "STRUCT<_VALUE: BIGINT>"]

SELECT from_xml('<p><a>1</a><a>2</a></p>', schema_of_xml('<p><a>0</a><a>0</a></p>')) AS x;
--> ["x"]
--> ["struct<a:array<bigint>>"]
--> ["{[1, 2]}"]

SELECT schema_of_xml(CAST(NULL AS string));
--> error DATATYPE_MISMATCH

SELECT to_xml(named_struct('s', named_struct('_u', 1, '_VALUE', 'v', 'c', 2), 't', named_struct('c', 2, '_VALUE', 'w', 'd', 3))) AS x;
--> ["x"]
--> ["string"]
--> ["<ROW>\n    <s u=\"1\">v\n        <c>2</c>\n    </s>\n    <t>\n        <c>2</c>w\n        <d>3</d>\n    </t>\n</ROW>"]
