import { readdirSync } from "node:fs";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import * as inNode from "../../compiler/index.js";
import { ROOT, read } from "../support/folders.js";

const FILES = ["test/conformance", "examples"].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => file.endsWith(".sql"))
    .map((file) => join(folder, file)),
);

const STREAM = "CREATE STREAM s (n INT, t STRING) FROM FILE 'in/../s.csv';";
const avro = (type) =>
  `CREATE STREAM s (n INT) FROM FILE 's.avro' EVENT FORMAT 'avro' PROPERTIES ('schema' = '${JSON.stringify({ type: "record", name: "r", fields: [{ name: "n", type }] })}'); SELECT n FROM s`;

/** Each uses a part of Node for which the bundle has a stand-in, and has a text that its result must hold. */
const STAND_INS = [
  [`${STREAM} SELECT md5('é') FROM s`, "66ddcd97cfdeabb2f6fb8a999b4bc76f"],
  [`${STREAM} SELECT sha1('abc'), sha512(unhex('ff')) FROM s`, "a9993e364706816aba3e25717850c26c9cd0d89d"],
  [`${STREAM} SELECT encode(sha256('abc'), 'base64') FROM s`, "ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0="],
  [`${STREAM} SELECT decode(from_base64('w6k_')), url_extract_path('/%C3%A9%FF') FROM s`, "'é?'"],
  [`${STREAM} SELECT t || '${"é".repeat(300)}' AS long FROM s`, "#"],
  [`${STREAM} SELECT str2bin('é'), CAST(str2bin('é') AS STRING) FROM s`, "X'c3a9'"],
  [`${STREAM} SELECT json_value('{"é": ["ü"]}', '$.é[0]') FROM s`, "'ü'"],
  [`${STREAM} SELECT in_subnet('2001:db8::1%eth0', '2001:db8::/32') FROM s`, "TRUE"],
  [`${STREAM} SELECT in_subnet(t, '1::2::3/32') FROM s`, "is not a subnet"],
  [`${STREAM} SELECT n FROM s INTO SINK 'text("out.csv")'`, "file:///jobs/s.csv"],
  [`CREATE STREAM s (n INT) FROM NODE 'é'; SELECT n FROM s`, "rtsql._.4a99557e"],
  [
    `CREATE STREAM s (n INT) FROM SOURCE 'kafka("k:9092", "in")'; SELECT n FROM s INTO SINK 'kafka("k:9092", "out")'`,
    "'topic' = 'out'",
  ],
  [avro(["null", "int"]), "AvroRecords"],
  [avro("string"), "but the schema's field is"],
  [avro("whole"), "undefined type name: whole"],
];

const { outputFiles } = buildSync({
  stdin: { contents: 'export * from "rtsqlc";', resolveDir: ROOT },
  bundle: true,
  platform: "browser",
  globalName: "rtsqlc",
  write: false,
});
const context = createContext({ TextDecoder, TextEncoder, URL });
const inBrowser = runInContext(`${outputFiles[0].text}; rtsqlc`, context);

function resultsOf({ translate, compileForFlink, printPlan, CompileError }, script) {
  const stages = [
    () => translate(script).typescript,
    () => printPlan(translate(script).plan, "json"),
    () => compileForFlink(script, { folder: "/jobs" }).sql,
  ];
  return stages.map((stage) => {
    try {
      return stage();
    } catch (error) {
      if (error instanceof CompileError) return error.message;
      throw error;
    }
  });
}

test("the context has nothing of Node's, and the module has all of the library but compile", () => {
  expect(runInContext("[typeof process, typeof Buffer, typeof require].join()", context)).toBe(
    "undefined,undefined,undefined",
  );
  expect([...Object.keys(inBrowser), "compile"].sort()).toEqual(Object.keys(inNode).sort());
});

test.each(FILES)("%s compiles as it does in Node", (file) => {
  const script = read(ROOT, file);
  expect(resultsOf(inBrowser, script)).toEqual(resultsOf(inNode, script));
});

test.each(STAND_INS)("stand-in %# gives what Node does", (script, expected) => {
  const results = resultsOf(inBrowser, script);
  expect(results).toEqual(resultsOf(inNode, script));
  expect(results.join("\n")).toContain(expected);
});

test("relative paths begin at the root", () => {
  expect(inBrowser.compileForFlink(`${STREAM} SELECT n FROM s`).sql).toContain("'file:///s.csv'");
});

test.each([
  [{ inputs: ["s=logs/*.csv"], outputs: ["rows.json"] }, "file:///jobs/rows.json"],
  [{ inputs: ['s=kafka("k", "in", tls=true, ca="ca.pem")'], outputs: ['kafka("k", "out")'] }, "/jobs/ca.pem"],
])("a job is routed by %j as it is in Node", (routes, expected) => {
  const [sql, inNodeSql] = [inBrowser, inNode].map(
    ({ compileForFlink }) => compileForFlink(`${STREAM} SELECT n FROM s`, { ...routes, folder: "/jobs" }).sql,
  );
  expect(sql).toBe(inNodeSql);
  expect(sql).toContain(expected);
});
