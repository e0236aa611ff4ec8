// Standard SQL on Flink: its own spellings as they are written, and everyday queries as they are translated.
import { join } from "node:path";
import { expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { STREAMING } from "../model/standard-queries.js";
import { declarations, filesOf, rowsIn, scriptOf, standardTables, writtenRows } from "../model/standard-tables.js";
import { errorsOf } from "../support/flink-cases.js";
import { FLINK_SPELLINGS, TRANSLATED } from "../support/flink-queries.js";
import { scratch } from "../support/folders.js";
import { runFlow } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { useFlink } from "./flink.js";

const flink = useFlink();
const tables = standardTables(randomSource(1 + Number(process.env.SEED ?? 0)));

function flinkTable(name, cwd) {
  const columns = tables[name].columns.replace("TIMESTAMP", "TIMESTAMP(3)").replace(/[a-z]+/g, "`$&`");
  return `CREATE TEMPORARY TABLE ${name} (${columns}, WATERMARK FOR ts AS ts - INTERVAL '1' DAY) WITH (
    'connector' = 'filesystem', 'path' = 'file://${join(cwd, `${name}.txt`)}', 'format' = 'csv', 'csv.null-literal' = '\\N');`;
}

function insertOf(query, index) {
  const { columns } = translate(declarations(tables) + query).plan.nodes.at(-1);
  const names = times(columns.length, (place) => `c${place}`);
  const cells = names.map((name, place) => {
    const text = `CAST(${name} AS STRING)`;
    return `COALESCE(${columns[place].type.kind === "TIMESTAMP" ? `REPLACE(${text}, ' ', 'T') || 'Z'` : text}, '')`;
  });
  return `INSERT INTO printed SELECT ${index}, CONCAT_WS(',', ${cells}) FROM (${query}) AS q(${names});`;
}

/** The rows of each query that Flink has given and not taken back. */
function rowsPrinted(text, count) {
  const rows = times(count, () => []);
  for (const [, sign, index, line] of text.matchAll(/([+-])[IUD]\[(\d+), (.*)\]$/gm)) {
    if (sign === "+") rows[index].push(line);
    else rows[index].splice(rows[index].indexOf(line), 1);
  }
  return rows.map((lines) => rowsIn(["header", ...lines, ""].join("\n")));
}

test("a flow gives Flink's rows", async () => {
  const [cwd, out] = [scratch(filesOf(tables)), scratch()];
  const script = [
    ...["hits", "logins"].map((name) => flinkTable(name, cwd)),
    "CREATE TEMPORARY TABLE printed (number INT, line STRING) WITH ('connector' = 'print');",
    "EXECUTE STATEMENT SET BEGIN",
    ...FLINK_SPELLINGS.map(insertOf),
    "END;",
  ];
  const [flow, printed] = await Promise.all([
    runFlow(declarations(tables) + scriptOf(FLINK_SPELLINGS, out), { cwd }),
    flink.run(script.join("\n")),
  ]);
  expect(flow.code, flow.stderr).toBe(0);
  const wanted = rowsPrinted(printed, FLINK_SPELLINGS.length);
  for (const [index, { query, rows }] of writtenRows(FLINK_SPELLINGS, out).entries()) {
    expect.soft(rows, query).not.toEqual([]);
    expect.soft(rows.toSorted(), query).toEqual(wanted[index].toSorted());
  }
});

const accepted = Object.entries(STREAMING).map(([subject, queries]) => [
  subject,
  queries.map((query) => [query].flat()[0]).filter((query) => errorsOf(declarations(tables) + query).length === 0),
]);

test.each([...accepted, ...Object.entries(TRANSLATED)])("a job gives a flow's rows: %s", (_, queries) =>
  flink.agrees(declarations(tables) + queries.join(";\n"), { files: filesOf(tables), format: "csv" }),
);

const EVENTS = `CREATE STREAM e (id INT, day DATE, http STRUCT(path STRING, at TIMESTAMP, peer STRUCT(ms INT, load DOUBLE)), l INT[], raw STRING)
  FROM FILE 'e.json' EVENT FORMAT 'json';`;
const events = [
  {
    day: "2024-02-29",
    http: { path: '/"a"\n/é', at: "2024-03-01T00:00:01Z", peer: { ms: 3, load: 2 } },
    l: [1, null, 3],
  },
  { day: "1969-12-31T23:00:00-05:00", HTTP: { Path: "/b", at: 1709251261000, peer: { ms: "x", load: "NaN" } }, l: [] },
  { day: "2023-02-29", http: { at: "2024-03-01T00:00:02.5Z", peer: null }, raw: '{"a": [{"b": "c"}, 2]}' },
  { http: { at: "2024-03-01T00:01:02Z", peer: { load: 1e-7 } }, l: [7], raw: '{"a": [5], "0": 1}' },
].map((event, id) => `${JSON.stringify({ id, ...event })}\n`);

test.each(["json", "csv"])("a job takes the fields of structs, and builds them, in %s", (format) => {
  const queries = [
    "SELECT id, day, http.path, http.peer.ms, l[1], l[-1] AS last, l[id - 2] AS other, raw->'a'->0->>'b' AS b, raw->>'$.a[1]' AS second FROM e",
    `SELECT [{type: 'text', of: {path: http.path, load: http.peer.load, day: day, at: http.at}, l: l, ok: id > 1}, NULL] AS blocks,
       json_build_object('id', id, 'list', json_build_array(http.path, NULL)) AS payload, CASE WHEN id > 1 THEN {a: id} END AS maybe,
       to_json(http.path) AS path, {a: id}::TEXT AS text, JSON '{"a": 1}' AS fixed FROM e`,
    "SELECT date_trunc('minute', http.at), count(*) FROM e TIMESTAMP BY http.at GROUP BY 1",
  ];
  const parse = format === "json" ? JSON.parse : undefined;
  return flink.agrees(EVENTS + queries.join(";"), { files: { "e.json": events.join("") }, format, parse });
});
