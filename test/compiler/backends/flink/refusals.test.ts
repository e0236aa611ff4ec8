import { expect, test } from "vitest";
import { TRANSLATIONS } from "../../../../compiler/backends/flink/expressions/index.js";
import { AGGREGATE_FUNCTIONS } from "../../../../compiler/backends/flink/steps/aggregate-functions.js";
import { compileForFlink } from "../../../../compiler/index.js";
import { AGGREGATES } from "../../../../compiler/library/aggregates.js";
import { FUNCTIONS } from "../../../../compiler/library/index.js";
import { OPERATORS } from "../../../../compiler/library/operators.js";
import { CONFORMANCE_QUERIES, EXAMPLES, errorsOf, REFUSALS } from "../../../support/flink-cases.js";
import { EXPRESSIONS } from "../../../support/flink-expressions.js";
import { ROOT, read } from "../../../support/folders.js";

const TOPIC = `FROM SOURCE 'kafka("k:9092", "t")'`;
const COLUMNS = "(ts TIMESTAMP, n INT, x DOUBLE, p PRECISE(2), s STRING)";
const STREAMS = `CREATE STREAM a ${COLUMNS} ${TOPIC}; CREATE STREAM untimed (n INT) FROM FILE 'f'; CREATE TABLE t (n INT) FROM FILE 't';\n`;
const SECOND = "RANGE INTERVAL 1 SECOND PRECEDING";
const BOTH_WAYS = "RANGE BETWEEN INTERVAL 1 HOUR PRECEDING AND INTERVAL 1 HOUR FOLLOWING";
const TREE = '{"name": "left", "type": ["null", "R"]}, {"name": "right", "type": ["null", "R"]';
const schema = (type) => `'{"type": "record", "name": "R", "fields": [{"name": "n", "type": ${type}}]}'`;

/** The script with «» around the place of each message. */
function marked(script, diagnostics) {
  const mark = (text, { span: { start, end } }) =>
    `${text.slice(0, start)}«${text.slice(start, end)}»${text.slice(end)}`;
  return diagnostics.toReversed().reduce(mark, script);
}

const bare = (script) => script.replace(/[«»]/g, "");
const stream = (rest) => `CREATE STREAM b ${rest}; SELECT * FROM b`;

test.each([
  ["SELECT n, «p * x» FROM a", "PRECISE(53)"],
  ["SELECT «CAST(x AS PRECISE(12)) / CAST(x AS PRECISE(9))» FROM a", "21 digits"],
  ["SELECT «p + 100000000000000000000.5» FROM a", "20 digits before"],
  ["SELECT 1 FROM a WHERE «x % 2» = 0", "no % for DOUBLE"],
  ["SELECT «sqrt(p)», «round(x, n)» FROM a", "only for DOUBLE"],
  ["SELECT «s LIKE s» FROM a", "must be a constant"],
  ["SELECT «regexp_replace(s, '(a)', '\\1', 'g')» FROM a", "cannot put in a group"],
  ["SELECT «in_subnet(s, '::/64')» FROM a", "IPv4"],
  ["SELECT «ts + INTERVAL x SECONDS» FROM a", "whole milliseconds"],
  ["SELECT «date_trunc('day', ts, 'Europe/Paris')» FROM a", "Europe/Paris"],
  ["SELECT «extract('hour', ts, s)», «extract('julian', ts)» FROM a", "constant"],
  ["SELECT «format_timestamp(ts, 'XXX', 'Asia/Tokyo')» FROM a", "offset of Asia/Tokyo"],
  ["SELECT «parse_timestamp(s, 'yyyy VV')» FROM a", "only as an offset"],
  ["SELECT «concat(to_list(ts), to_list(s))» FROM a", "each TIMESTAMP"],
  ["SELECT «contains(to_list(to_list(n)), to_list(1))» FROM a", "among lists"],
  ["CREATE FUNCTION f(INT) RETURNS INT FROM './f.ts'; SELECT 1 + «f(n)» FROM a", "JavaScript"],
  [`SELECT «stddev(x)», «max_by(s, n)» FROM a OVER ${SECOND}`, "only for INT"],
  ["SELECT count(*) FROM a OVER «TUMBLE INTERVAL 3 YEARS»", "999 days"],
  ["SELECT count(*) FROM a OVER «SESSION INTERVAL 1 MILLISECOND»", "gap"],
  [`SELECT count(*) FROM untimed OVER «${SECOND}»`, "no time of its own"],
  ["SELECT n FROM a LIMIT «3»", "first"],
  ["SELECT n FROM a GROUP BY n OVER TUMBLE INTERVAL 1 HOUR ORDER BY «n»", "without LIMIT"],
  ["SELECT a.n FROM a «JOIN t ON a.n = t.n»", "read again"],
  [`SELECT count(*) FROM a LEFT JOIN a b ON a.n = b.n OVER ${SECOND} OVER «${SECOND}»`, "too late"],
  [`SELECT count(*) FROM a JOIN a b ON a.n = b.n OVER ${BOTH_WAYS} OVER «${SECOND}»`, "over 10000 windows"],
  [`SELECT «lag(a.n) OVER (${SECOND})» FROM a JOIN a b ON a.n = b.n OVER ${BOTH_WAYS}`, "time order"],
  [`SELECT n FROM a INTO SINK «'flumeAvro("h", 1)'»`, "not to flumeAvro"],
  [`SELECT n FROM a INTO SINK «'< console ? null >'»`, "failover"],
  [`SELECT n FROM a INTO SINK «'kafka("k", "t", envelope=true)'»`, "avro format"],
  [`SELECT to_list(ts) FROM a INTO SINK «'kafka("k", "t")'»`, "LIST<TIMESTAMP>"],
  [stream(`(n INT) FROM SOURCE «'tail("f")'»`), 'not tail("f")'],
  [stream(`(«l» LIST<TIMESTAMP>, «p» PRECISE(30)) ${TOPIC}`), "LIST<TIMESTAMP>"],
  [stream(`(host STRING) ${TOPIC} EVENT FORMAT «'syslog'»`), "year"],
  [stream("(n INT) FROM FILE 'f' EVENT FORMAT 'delimited' PROPERTIES ('header' = «'true'»)"), "first line"],
  [
    stream(
      "(n INT) FROM FILE 'f' EVENT FORMAT 'json' PROPERTIES ('multiline.start' = «'^x'», 'encoding' = «'utf-16'»)",
    ),
    "line by line",
  ],
  [stream(`(«t» TIMESTAMP) ${TOPIC} EVENT FORMAT 'json' PROPERTIES ('timestamp.zone' = 'Europe/Paris')`), "go back"],
  [stream(`(«t» TIMESTAMP) ${TOPIC} EVENT FORMAT 'json' PROPERTIES ('timestamp.format' = 'MMM d')`), "year"],
  [stream(`(n INT) ${TOPIC} EVENT FORMAT «'avro'»`), "schema"],
  [
    stream(
      `(n INT) FROM SOURCE 'kafka("k", "t", registry="http://r")' EVENT FORMAT «'avro'» PROPERTIES ('schema' = ${schema('"int"')})`,
    ),
    "schema registry",
  ],
  [
    stream(
      `(n INT) ${TOPIC} EVENT FORMAT 'avro' PROPERTIES ('schema' = ${schema('"int"')}, 'wire.format' = «'confluent'»)`,
    ),
    "Confluent's header",
  ],
  [
    stream(
      `(n INT) ${TOPIC} EVENT FORMAT 'avro' PROPERTIES ('schema' = «${schema('"int"}, {"name": "a-b", "type": "int"')}»)`,
    ),
    "the name a-b",
  ],
  [
    stream(`(n INT) ${TOPIC} EVENT FORMAT 'avro' PROPERTIES ('schema' = «${schema(`"int"}, ${TREE}`)}»)`),
    "holds itself",
  ],
  [
    stream(
      `(n INT) ${TOPIC} EVENT FORMAT 'avro' PROPERTIES ('schema' = «${schema('"int"}, {"name": "rowtime", "type": "int"')}»)`,
    ),
    "rowtime",
  ],
  [stream(`(n INT) ${TOPIC} EVENT FORMAT 'json' PROPERTIES ('encoding' = «'latin6'»)`), "no encoding"],
  [stream("(n INT) FROM FILE «'_data.csv'»"), "hidden"],
  [stream("(n INT) FROM FILE «'logs/.old/*.csv'»"), "hidden"],
  [
    stream(`(n INT) ${TOPIC} EVENT FORMAT 'avro' PROPERTIES ('schema' = «${schema('["int", "null"]')}»)`),
    '"null" comes first',
  ],
])("%s is refused there", (script, words) => {
  const errors = errorsOf(STREAMS + bare(script));
  expect(marked(STREAMS + bare(script), errors)).toBe(STREAMS + script);
  expect(errors[0]).toMatchObject({ code: "not-in-flink", message: expect.stringContaining(words) });
});

test("what no output needs is not refused", () => {
  expect(errorsOf(`${STREAMS}CREATE STREAM wide AS SELECT n, p * x AS product FROM a; SELECT n FROM wide`)).toEqual([]);
});

test.each([
  [
    `CREATE STREAM «b» (n INT) ${TOPIC}; SELECT «n / n», n * n FROM b`,
    ["does not report the bad values of b", "reports nothing"],
  ],
  [`CREATE STREAM «b» (x DOUBLE) ${TOPIC}; SELECT «sum(x)» FROM b OVER ${SECOND}`, ["late events", "last digits"]],
  [`CREATE STREAM «b» (s STRING) ${TOPIC}; SELECT «regexp_like(s, '(a|b)*')» FROM b`, ["bad values", "stack"]],
  [
    "CREATE STREAM «b» (n INT) FROM NODE «'web'»; SELECT n FROM b",
    ["bad values", "the topic rtsql.web at localhost:9092"],
  ],
])("%s is warned of there", (script, words) => {
  const { warnings } = compileForFlink(bare(script));
  expect(marked(bare(script), warnings)).toBe(script);
  expect(warnings.map(({ message }) => message)).toEqual(words.map((each) => expect.stringContaining(each)));
});

test("the manual lists the conformance queries and examples that are refused, each with its reason", () => {
  const refused = [...CONFORMANCE_QUERIES, ...EXAMPLES].flatMap((path) =>
    errorsOf(read(ROOT, path)).map(({ message }) => [path, message]),
  );
  expect(refused).toEqual(REFUSALS);
});

/** Flink's functions of these names, where it has them, count bytes, throw, or give other values. */
const UNTRANSLATED =
  `array_position ascii cbrt chr decode format from_base64 generate_series initcap levenshtein printf random
  list_has_all list_has_any range regexp_match regexp_split_to_array string_split unhex width_bucket`.split(/\s+/);

/** Flink's go by an order of arrival that a job does not fix, or lose digits, or are missing. */
const UNTRANSLATED_AGGREGATES =
  `any_value arg_max arg_min array_agg bit_and bit_or bit_xor corr covar_pop covar_samp first json_agg last
  max_by min_by mode regr_intercept regr_r2 regr_slope string_agg`.split(/\s+/);

test("every other function and operator is translated, and is among those that are tried on Flink", () => {
  const absent = ["event_timestamp", "host", "priority", "priority_level", ...UNTRANSLATED].sort();
  expect([...FUNCTIONS.keys(), ...OPERATORS.keys()].filter((name) => !(name in TRANSLATIONS)).sort()).toEqual(absent);
  const tried = Object.values(EXPRESSIONS).flat().join(" ");
  expect([...FUNCTIONS.keys()].filter((name) => !new RegExp(`\\b${name}\\(`).test(tried))).toEqual(
    ["current_timestamp", ...absent].sort(),
  );
  const aggregates = new Set([...AGGREGATES.values()].map(({ name }) => name));
  expect([...aggregates].filter((name) => !(name in AGGREGATE_FUNCTIONS)).sort()).toEqual(UNTRANSLATED_AGGREGATES);
});
