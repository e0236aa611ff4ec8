import { join } from "node:path";
import { compileFunction } from "node:vm";
import avsc from "avsc";
import fc from "fast-check";
import { expect, test } from "vitest";
import { textOf } from "../../bench/support/scripts.mjs";
import { ADD_ON_NAMES } from "../../compiler/bundle/add-ons.js";
import { bundle } from "../../compiler/bundle/index.js";
import { compile } from "../../compiler/index.js";
import * as runtime from "../../runtime/index.js";
import { fromBase93, toBase93 } from "../../templates/base93.js";
import { scratch } from "../support/folders.js";
import { carries, chunksOf } from "../support/packs.js";
import { execute } from "../support/programs.js";

const FILTER = textOf("rtsql", { query: "filter", format: "hits" });
const HITS = "1700000000000,7,site,/big,500,30000,agent\n1700000000001,8,site,/small,500,10,agent\n";
const ROWS = "timestamp\tuid\tpath\tbytes\n1700000000000\t7\t/big\t30000\n";
const flowOf = async (sql, options) => (await compile(sql, options)).javascript;
const run = (cwd, ...args) => execute(process.execPath, [...args, "--input", "hits=in.txt"], { cwd });

test("the flow of filter.sql is under 150 KB of printable text, and ends with the query's own code", async () => {
  const flow = await flowOf(FILTER);
  expect(Buffer.byteLength(flow)).toBeLessThan(150_000);
  expect(flow.match(/[^\t\n -~]/g)).toBe(null);
  expect(flow.slice(-5000)).toContain("if (code === null || code !== 500) continue;");
});

test.each(["flow.cjs", "flow.mjs"])(
  "with CRLF line ends, %s runs, and unpacks what its flags ask for",
  async (name) => {
    const cwd = scratch({ [name]: (await flowOf(FILTER)).replaceAll("\n", "\r\n"), "in.txt": HITS });
    expect(await run(cwd, name)).toMatchObject({ code: 0, stdout: ROWS, stderr: "" });
    expect(await run(cwd, name, "--state", "state", "--output", "out.avro")).toMatchObject({ code: 0 });
    expect(await avsc.createFileDecoder(join(cwd, "out.avro")).toArray()).toEqual([
      { uid: 7, path: "/big", bytes: 30_000 },
    ]);
  },
);

test("a run over a plain file unpacks nothing beyond the core", async () => {
  const coreAlone = (await flowOf(FILTER)).replace(
    /(loadRuntime\((\d+),\n")(.*)"/,
    (_, call, length, base) => `${call}${base.slice(0, Number(length))}"`,
  );
  expect([...chunksOf(coreAlone).keys()]).toEqual(["./0", "./query"]);
  const cwd = scratch({ "flow.js": coreAlone, "in.txt": HITS });
  expect(await run(cwd, "flow.js")).toMatchObject({ code: 0, stdout: ROWS, stderr: "" });
});

test.each([
  ["FILE '-'", "", [false, false]],
  ["NODE 'web'", "", [true, false]],
  ["FILE '-'", "CREATE STREAM t AS", [false, true]],
])("FROM %s; %s SELECT carries a node's tap and a logical node only if it can use them", async (from, as, has) => {
  const flow = await flowOf(`CREATE STREAM s (n INT) FROM ${from}; ${as} SELECT n FROM s`);
  expect(["openNode=", "openNodeSink="].map((name) => carries(flow, `exports.${name}`))).toEqual(has);
});

test("with every add-on, a flow has each chunk that another asks for", async () => {
  const sql = `CREATE STREAM s (n INT) FROM NODE 'web' EVENT FORMAT 'cri' PROPERTIES ('message.format' = 'json');
    CREATE STREAM t AS SELECT sum(n) AS n FROM s OVER RANGE INTERVAL 1 SECOND PRECEDING`;
  const chunks = chunksOf(await flowOf(sql, { with: ADD_ON_NAMES }));
  const asked = new Set([...chunks.values()].flatMap((code) => code.match(/(?<=require\(")\.\/\w+/g) ?? []));
  expect([...asked, "./query"].sort()).toEqual([...chunks.keys()].sort());
});

test("the packed runtime gives each name of the runtime's, and the core keeps every export that they need", async () => {
  const contents = { entry: "main", userCode: false, addOns: [], secret: false };
  const names = Object.keys(runtime);
  const { text } = await bundle(`import { ${names} } from "rtsqlc/runtime"; export default [${names}];`, ".", contents);
  const needed = [
    ...chunksOf(text)
      .get("./query")
      .matchAll(/sharedAt\((\d+)\)/g),
  ].map(([, at]) => Number(at));
  const core = {};
  compileFunction(chunksOf(text).get("./0"), ["exports", "require"])(core, process.getBuiltinModule);
  expect(needed.length).toBeGreaterThan(50);
  expect(needed.filter((at) => core.shared[at] === undefined)).toEqual([]);

  const report = "console.log(JSON.stringify(query_default.map((value) => typeof value)))";
  const cwd = scratch({ "flow.js": text.replace("rtsqlc.start(query_default, rtsqlcFlow, isThread)", report) });
  expect(JSON.parse((await run(cwd, "flow.js")).stdout)).toEqual(Object.values(runtime).map((value) => typeof value));
});

test("base 93 gives any bytes back, and needs no escape in a string", () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200, size: "max" }), (bytes) => {
      const text = toBase93(bytes);
      expect(JSON.stringify(text)).toBe(`"${text}"`);
      expect(fromBase93(text)).toEqual(bytes);
    }),
  );
});
