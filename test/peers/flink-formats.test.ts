import { gzipSync } from "node:zlib";
import avsc from "avsc";
import { expect, test } from "vitest";
import { compileForFlink } from "../../compiler/index.js";
import { record } from "../support/avro-container.js";
import { scratch } from "../support/folders.js";
import { formatClause, sqlString } from "../support/programs.js";
import { useFlink } from "./flink.js";

const flink = useFlink();

const script = (columns, format, path = "in.txt") =>
  `CREATE STREAM s (${columns}) FROM LOCAL FILE ${sqlString(path)} ${format}; SELECT * FROM s;`;
const agree = (columns, format, data) =>
  flink.agrees(script(columns, format), { files: { "in.txt": data }, format: "csv" });
const delimited = (properties) => formatClause("delimited", properties);
const lines = (...texts) => `${texts.join("\n")}\n`;

test("a file as a spreadsheet saves it: a byte-order mark, a header, CRLF, quotes, and blank rows", () =>
  agree(
    "order_no INT, item STRING, at TIMESTAMP, price PRECISE(1)",
    "",
    '\ufeffOrder No.,"Item",AT,Price\r\n1,"Bolt, 8"" long","2024-03-01 12:00:00,5", 0.25\r\n\r\n,,,\r\n"2",5" disk,[2024-03-01],"0.35"\r\n3,"\\N",,\r\n4,"Hi" she said\r\n5',
  ));

test("a byte-order mark is no part of the first field", async () => {
  await agree("at TIMESTAMP, n INT", "", "\ufeff1700000000000,1\n");
  await agree("name STRING, n INT", delimited({ header: "false" }), "\ufeffname,n\n");
});

test.each(["b,a", "a, b", "id,a,b", "a,other"])("the header %s, which a job cannot follow, ends it", async (header) => {
  const { sql } = compileForFlink(script("a STRING, b INT", ""), { folder: scratch({ "in.txt": `${header}\n1,2\n` }) });
  await expect(flink.run(sql)).rejects.toThrow(`if this is a row, set 'header' = 'false': ${header}`);
});

test("a header may lack the last columns or have more, and a row may resemble one", async () => {
  await agree("name STRING, city STRING, age INT", "", lines("name,city", "ann,Rome"));
  await agree("error STRING, message STRING", "", lines("error,message,more", "error message,x,y"));
  await agree("word STRING", "", lines("Word", "hello", "word!", "-word-"));
});

test("delimiters, quotes, null sequences and decimal commas that the script sets", async () => {
  const columns = "a STRING, n INT, p PRECISE(2), l LIST<INT>, t TIMESTAMP";
  const properties = {
    delimiter: "||",
    quote: "'",
    "null.sequence": "-1",
    "list.delim": ";",
    "decimal.separator": ",",
  };
  await agree(
    columns.replace("LIST<INT>", "LIST<STRING>"),
    delimited(properties),
    lines("'a||''b'||1.234||1 234,505||1;-1||5", "|x||-1||1.5||||-1", "-1||7||,5||-1||0"),
  );
  await agree(
    columns,
    delimited({ delimiter: "\t", quote: "", "null.sequence": "0" }),
    lines('"a\t0\t1\t0|1\t0', "\t1\t0\t\t1"),
  );
  await agree(
    columns,
    delimited({ delimiter: "^", "timestamp.zone": "+02:00" }),
    lines("a^1^1^1^2024-03-01 12:00:00", "b^1^1^1^2024-03-01T12:00:00Z"),
  );
});

test("times in a pattern, and a code page", async () => {
  const properties = { "timestamp.format": "dd.MM.yyyy HH:mm", "timestamp.zone": "-03:00", encoding: "windows-1252" };
  await agree("t TIMESTAMP, s STRING", delimited(properties), Buffer.from("01.03.2024 12:00,zo\xeb \x80\n", "latin1"));
  await agree(
    "t TIMESTAMP, l LIST<BOOLEAN>",
    delimited({ "timestamp.format": "epoch_s" }),
    "1700000000.123456,true|FALSE|y\n-1.5,\n",
  );
});

test("counts since 1970 in any unit", async () => {
  const counts = ["1709294400", "1709294400250", "1709294400250001", "1709294400250000001", "1709294400.2500000019"];
  counts.push(
    "1709294400250.5",
    "946684800",
    "946684799",
    "4102444799",
    "4102444800",
    "61000",
    "-1709294400",
    "1000.5",
  );
  await agree("n INT, t TIMESTAMP", "", lines(...counts.map((count) => `1,${count}`)));
  await agree("n INT, t TIMESTAMP", "EVENT FORMAT 'json'", lines(...counts.map((count) => `{"n":1,"t":${count}}`)));
});

test("integers with a fraction of zeros", async () => {
  const texts = ["200.0", "-7.00", "200.", "0.000", "1.000", "1234.000", "2.5", "9007199254740993.0"];
  const data = lines(...texts.map((text) => `${text},${text},1|${text.slice(0, 8)}`));
  await agree("a INT, b BIGINT, l LIST<INT>", "", data);
  await agree("a INT, b BIGINT", delimited({ "decimal.separator": "." }), data);
});

test("groups that are named for the columns", () =>
  agree(
    "level STRING, caller STRING",
    formatClause("regex", { regex: "(c)=(?<caller>.) l=(?<level>.)" }),
    "c=1 l=2\n",
  ));

test("years of two digits", () =>
  agree(
    "t TIMESTAMP",
    delimited({ "timestamp.format": "dd.MM.yy HH:mm" }),
    lines("31.12.68 23:59", "01.01.69 00:00", "29.02.96 12:00", "31.12.99 23:59", "01.01.00 00:00"),
  ));

test.each([
  ["shift_jis", "874081605c"],
  ["macintosh", "8edb"],
  ["euc-kr", "b0a1"],
  ["gbk", "8140d6d0"],
  ["big5", "a440"],
])("the encoding %s is the one that a flow means", (encoding, hex) =>
  agree("n INT, s STRING", delimited({ encoding }), Buffer.from(`312c${hex}0a`, "hex")),
);

test("lists of PRECISE and DOUBLE", () =>
  agree(
    "p LIST<PRECISE(2)>, whole LIST<PRECISE(0)>, x LIST<DOUBLE>",
    "",
    lines("0.125|0.135|-1.00501|x|3,2.5|3.50|-0.5,1.5|1.2.3|-2.5e-1|NaN"),
  ));

test("a row whose NOT NULL column is bad is dropped", async () => {
  const { select1 } = await agree("a INT NOT NULL, s STRING NOT NULL", "", lines("1,a,more", "x,b", "3,\\N", "4"));
  expect(select1).toEqual(["1,a"]);
});

test("regex", () =>
  agree(
    "n INT, word STRING, l LIST<STRING>, b BINARY",
    formatClause("regex", { regex: String.raw`(?i)N=(\d+)(?: (\S*))? \[(.*)\] (.*)` }),
    lines("x n=1 one [a|b] é", "n=2 [] ", "no match", "", "n=99999999999 \\N [\\N|] ;"),
  ));

test("json", () =>
  agree(
    `userid BIGINT, "http.Route" STRING, p PRECISE(2), ok BOOLEAN, t TIMESTAMP, tags LIST<STRING>, sizes LIST<INT>, "it's [a] ""key""" STRING`,
    formatClause("json", { "null.sequence": "-" }),
    lines(
      '{"userId":9007199254740993,"HTTP":{"route":"/a\\n\\u00e9"},"p":1.005,"ok":true,"t":"2024-03-01T12:00:00Z","tags":["a",null,"-",1],"sizes":[1,"2",null,"x"]}',
      `{"userid":"7","http.route":"-","p":"3","ok":"false","t":1700000000000,"tags":[],"it's [a] \\"key\\"":{"a":[1]}}`,
      '{"userid":3.0,"p":1e2,"http":5,"tags":null}',
      '{"userid":3.5,"t":""}',
      '{"userid":1,"USERID":2,"OK":true,"x":{"ok":false}}',
      "[1]",
      "not json",
    ),
  ));

test("json whose keys hold dots", () =>
  agree(
    '"zones.a.example.org.codes.2xx" INT, "zones.a.example.org.names" LIST<STRING>, "x.y.z" STRING',
    "EVENT FORMAT 'json'",
    lines(
      '{"zones": {"A.example.org": {"codes.2xx": 1, "names": ["n"]}}, "x.y": {"z": "a.x.y"}}',
      '{"zones.a": {"example": {"org": {"codes": {"2xx": 2}}}}, "x": {"y": {"z": "b"}}, "other": {"y.z": 0}}',
    ),
  ));

test("access logs", () =>
  agree(
    "vhost STRING, client STRING, ident STRING, user STRING, time TIMESTAMP, request STRING, method STRING, url STRING, path STRING, query STRING, protocol STRING, status INT, bytes BIGINT, referer STRING, agent STRING, extra STRING, extra2 DOUBLE",
    "EVENT FORMAT 'combined'",
    lines(
      '10.0.0.1 - - [01/Mar/2024:12:00:01 +0100] "GET /a?b=1+2%20 HTTP/1.1" 200 5 "-" "Mozilla/5.0 (X11)"',
      'site.example:443 10.0.0.2 id ann lee [31/Dec/2023:23:59:59 -0830] "POST /caf\\xC3\\xA9?q=\\"x\\"+\\\\%41 HTTP/2.0" 404 - "http://r" "a \\"b\\"" "1.1.1.1, 2.2.2.2" 0.25',
      '1.1.1.1, 2.2.2.2 - "" [01/Mar/2024:12:00:01 +0000] "\\x16\\x03\\xFF" 400 0',
      '::1 - - [01/Mar/2024:12:00:01 +0000] "GET /a b" - 0 "" ""',
      '::1 - - [01/Mar/2024:12:00:01 +0000] "-" 408 0 "-" "-"',
      '::1 - - [01/Mar/2024:12:00:01 +0000] "GET / HTTP/1.1" 200 0 "-" "cut sh',
      'example.com 192.0.2.1 - - [01/Mar/2024:12:00:00 +0000] "GET https://example.org/a?b=http://c/ HTTP/1.1" 200 5 "-" "-" 0.004, 0.012 : 1 0.020',
      'pc.example - ann lee [01/Mar/2024:12:00:00 +0000] "GET http://example.org?a HTTP/1.1" 200 5 "-" "-" a=1, b=2',
      'a.example pc.example - - [01/Mar/2024:12:00:00 +0000] "CONNECT example.org:443 HTTP/1.1" 200 5',
      "junk",
    ),
  ));

test("an Avro container", async () => {
  const moment = record({ milliseconds: "long", nanos: "long" }, "com.odiago.flumebase.lang.TimestampBase");
  const fields = {
    Name: ["string", "null"],
    unread: { type: "fixed", name: "Four", size: 1 },
    n: "int",
    price: "string",
    at: moment,
    maybe: [moment.name, "null"],
    fine: { type: "long", logicalType: "timestamp-micros" },
    count: "long",
    tags: { type: "array", items: ["null", "string"] },
    peer: record({ port: "int" }, "Peer"),
  };
  const schema = record(fields);
  const at = { milliseconds: 1_700_000_000_000, nanos: 7 };
  const hit = {
    Name: "zoë",
    unread: Buffer.from("x"),
    n: 3,
    price: "0.125",
    at,
    maybe: at,
    fine: -1001,
    count: 1_709_294_400_250_001,
    tags: ["a", null],
    peer: { port: 80 },
  };
  const encoder = new avsc.streams.BlockEncoder(schema);
  encoder.write(hit);
  encoder.end({ ...hit, Name: null, maybe: null, count: 61_000, tags: [] });
  const columns =
    'name STRING, n BIGINT, price PRECISE(2), at TIMESTAMP, maybe TIMESTAMP, fine TIMESTAMP, count TIMESTAMP, tags LIST<STRING>, "peer.port" DOUBLE';
  await agree(
    columns,
    formatClause("avro", { schema: JSON.stringify(schema) }),
    Buffer.concat(await encoder.toArray()),
  );
});

test.each(["logs/*.txt", "logs/**/a?.{txt,gz}", "lo[g]s/deep/*", "odd name's [x/a.txt"])("the files of %s", (path) => {
  const files = {
    "logs/a1.txt": "1\n",
    "logs/b.txt": "2\n",
    "logs/.a3.txt": "3\n",
    "logs/deep/a4.txt": "4\n",
    "logs/deep/a5.gz": gzipSync("5\n6\n"),
    "odd name's [x/a.txt": "7\n",
  };
  return flink.agrees(script("n INT", "", path), { files, format: "csv" });
});
