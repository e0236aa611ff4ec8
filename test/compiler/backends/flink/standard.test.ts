import { expect, test } from "vitest";
import { randomQuery } from "../../../model/random-queries.js";
import { STREAMING, WHOLE } from "../../../model/standard-queries.js";
import { declarations, standardTables } from "../../../model/standard-tables.js";
import { errorsOf } from "../../../support/flink-cases.js";
import { FLINK_SPELLINGS, TRANSLATED } from "../../../support/flink-queries.js";
import { randomSource, times } from "../../../support/random.js";

const tables = standardTables(randomSource(1));
const NESTED = `CREATE STREAM e (ts TIMESTAMP, s STRING, d DATE, i INTERVAL, r STRUCT(a INT, b STRING), m MAP(STRING, INT), j JSON,
  l INT[], rs STRUCT(a INT)[]) FROM FILE 'e' EVENT FORMAT 'json';\n`;
const FILES = declarations(tables) + NESTED;
const TOPICS = declarations(tables, { hits: `SOURCE 'kafka("k", "hits")'`, logins: `SOURCE 'kafka("k", "logins")'` });
const ours = (subjects) => Object.values(subjects).flatMap((queries) => queries.map((query) => [query].flat()[0]));

const FORMS =
  `s::int; TRY_CAST(s AS DATE); DATE '2024-03-01'; INTERVAL '1 hour'; JSON '{}'; s IS DISTINCT FROM 'a'; (s > 'a') IS UNKNOWN;
  s ~ 'a'; s !~* 'a'; 1 = ANY(l); 1 > ALL('{1,2}'); s LIKE ANY(ARRAY['a%', 'b%']); (s, d) > ('a', d); (s, d) IN (('a', d)); l[1] ^ 2;
  ts AT TIME ZONE s; d + 1; d - d; ts - ts; i; -i; ts + i; i * 2; [d]; age(ts); last_day(d); date_diff('day', d, ts); current_date;
  time_bucket(i, ts); r; r.a; r['b']; m; m['k']; m.k; j; l[2:3]; s[1]; s[2:]; rs; rs[1].a; {a: s}; struct_pack(a := l); ROW(s, d);
  [{a: ts}]; MAP {'k': s}; map([s], l); '{1,2}'::INT[]; '{"a": 1}'::STRUCT(a INT); cardinality(m); map_keys(m); map_entries(m);
  j->'a'; j->>'a'; s->>'a'; s->>-1; s->>s; s#>>'{a,0}'; (s->'a')::INT; s::JSON[]; s::STRUCT(a INT); {a: s}::TEXT; {a: s} = {a: 'b'};
  json_array_length(s); json_build_array(s, 1); json_build_object('a', s); json_build_object(s, 1); json_keys(s); json_typeof(s);
  json_valid(s); to_json(l); coalesce({a: s}, {a: 'b'}); CASE WHEN s > 'a' THEN {a: s} END`.split(/;\s+/);

/** Throws if the back end does. */
function expectTranslatedOrRefused(streams, query) {
  for (const { code, span, message } of errorsOf(streams + query)) {
    expect({ code, isPlaced: span !== undefined }, `${query}: ${message}`).toEqual({
      code: "not-in-flink",
      isPlaced: true,
    });
  }
}

test.each([
  ["over files", FILES, [...ours(STREAMING), ...ours(WHOLE)]],
  ["over topics", TOPICS, ours(STREAMING)],
  ["with each form of expression", FILES, FORMS.map((form) => `SELECT ${form} FROM e`)],
])(
  "everyday queries %s are translated, or refused at their place",
  (_, streams, queries) => {
    for (const query of queries) expectTranslatedOrRefused(streams, query);
  },
  60_000,
);

test("the queries that are tried on Flink are translated", () => {
  const windows = [...STREAMING["windows from keys"], ...FLINK_SPELLINGS.slice(0, 13)];
  for (const query of ours({ ...TRANSLATED, windows })) expect(errorsOf(FILES + query), query).toEqual([]);
});

const MINUTE = "date_trunc('minute', ts)";
const WINDOWED = `SELECT count(*) FROM hits GROUP BY ${MINUTE};`;

test.each([
  ["«SELECT 1»", "SELECT with no FROM"],
  [`${WINDOWED} SELECT «count(*)» FROM hits`, "an aggregate with no window"],
  [`${WINDOWED} SELECT count(*) FROM hits GROUP BY «who»`, "GROUP BY with no window"],
  [`${WINDOWED} «SELECT who FROM hits EXCEPT SELECT who FROM logins»`, "EXCEPT with no window"],
  [`${WINDOWED} SELECT who FROM hits ORDER BY «1» LIMIT 3`, "ORDER BY only with a LIMIT"],
  [`SELECT ${MINUTE}, count(*) FROM hits GROUP BY 1 ORDER BY «2»`, "ORDER BY only with a LIMIT"],
  ["SELECT «median(id)», count(DISTINCT who) FROM hits", "beside a count of distinct values"],
  ["SELECT «first_value(who)» FROM hits", "only in a window"],
  ["SELECT id FROM hits WHERE «who IN (SELECT DISTINCT who FROM logins)»", "no subquery"],
  ["SELECT 1 FROM hits «FULL JOIN tags USING (path)»", "FULL JOIN with no bound"],
  ["SELECT 1 FROM hits «ASOF JOIN logins USING (who, ts)»", "no ASOF JOIN"],
  ["SELECT id FROM «TABLE(SESSION(TABLE hits, DESCRIPTOR(ts), INTERVAL '5' SECOND))»", "SESSION only as groups"],
  ["SELECT «lead(id) OVER (ORDER BY ts)» FROM hits", "no lead"],
  ["SELECT «rank() OVER (ORDER BY bytes)» FROM hits", "this rank needs all of its input"],
  ["SELECT «sum(id) OVER (ORDER BY ts, id)» FROM hits", "goes by the time alone"],
  ["SELECT «sum(id) OVER (ORDER BY ts ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING)» FROM hits", "end at CURRENT ROW"],
  ["SELECT «sum(id) OVER (ORDER BY ts RANGE INTERVAL '1' MONTH PRECEDING)» FROM hits", "999 days"],
  ["SELECT «avg(load) OVER (ORDER BY ts ROWS 2 PRECEDING)» FROM hits", "would spoil"],
  ["SELECT «first_value(code) OVER (ORDER BY ts)» FROM hits", "skips NULL"],
  ["SELECT t FROM (SELECT unnest([ts]) AS t FROM hits) TIMESTAMP BY «t»", "TIMESTAMP BY"],
  ["SELECT «ts - ts» FROM hits", "no INTERVAL values"],
  ["SELECT «{a: id} < {a: code}» FROM hits", "whole STRUCT"],
  [`SELECT «min({a: id})» FROM hits GROUP BY ${MINUTE}`, "whole STRUCT"],
])("%s is refused by its name", (marked, words) => {
  const script = FILES + marked.replace(/[«»]/g, "");
  const errors = errorsOf(script).map(({ span, message, hint }) => [script.slice(span.start, span.end), message, hint]);
  expect(errors).toEqual([[/«(.*)»/.exec(marked)[1], expect.stringContaining(words), expect.any(String)]]);
});

test("a window in a zone whose clocks change is refused", () => {
  const errors = errorsOf(`${FILES}SELECT count(*) FROM hits GROUP BY (ts AT TIME ZONE 'Europe/Paris')::date`);
  expect(errors.map(({ message }) => message)).toEqual([expect.stringContaining("clocks of Europe/Paris")]);
});

test("random queries are translated, or refused at their place", () => {
  const random = randomSource(5);
  for (const query of times(150, () => randomQuery(random))) expectTranslatedOrRefused(FILES, query);
}, 60_000);

test("a query about whole files is refused once it is given a topic", () => {
  const errors = errorsOf(`${FILES}SELECT count(*) FROM hits`, { inputs: ['hits=kafka("k", "t")'] });
  expect(errors.map(({ message }) => message)).toEqual([expect.stringContaining("reads nothing but files")]);
});

test.each(["d", "r", "r.a", "m", "m['k']"])("%s, of Avro, is refused", (item) => {
  const fields = [
    { name: "d", type: { type: "int", logicalType: "date" } },
    { name: "r", type: { type: "record", name: "Inner", fields: [{ name: "a", type: "int" }] } },
    { name: "m", type: { type: "map", values: "int" } },
  ];
  const errors =
    errorsOf(`CREATE STREAM s (d DATE, r STRUCT(a INT), m MAP(STRING, INT)) FROM FILE 'f' EVENT FORMAT 'avro'
    PROPERTIES ('schema' = '${JSON.stringify({ type: "record", name: "Outer", fields })}'); SELECT ${item} FROM s`);
  expect(errors[0]).toMatchObject({ code: "not-in-flink", message: expect.stringMatching(/DATE|STRUCT|MAP/) });
});
