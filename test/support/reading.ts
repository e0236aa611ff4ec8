// Reads bytes through an event format, in this process.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { openFramer } from "../../runtime/api/source.js";
import { batchesOf } from "../../runtime/formats/events/batches.js";
import { eventFromHeaders } from "../../runtime/formats/events/flume-headers.js";
import { jsonLines, ROOT } from "./folders.js";
import { simulate } from "./simulation.js";

export const REAL = join(ROOT, "../shared/real");

/** A test of the public files, which are not in the repository. */
export const testReal = (name, body) =>
  test(name, (context) => (existsSync(REAL) ? body() : context.skip("../shared/real is absent")));

function inChunks(data) {
  const bytes = Buffer.from(data);
  return Array.from({ length: Math.ceil(bytes.length / 65536) }, (_, i) => bytes.subarray(65536 * i, 65536 * (i + 1)));
}

function fileOf(pieces) {
  async function read(intake) {
    const framer = openFramer(intake, { name: "bytes" });
    for (const piece of pieces) await framer.push(piece);
    await framer.finish();
  }
  return { mode: "file", run: read, preview: read };
}

/** Runs a script whose stream reads the file 'f'. `data` may be a list of pieces. */
export async function runOn(sql, data, args = []) {
  const flow = simulate(sql, { f: fileOf(Array.isArray(data) ? data : inChunks(data)) }, args);
  const code = await flow.ended;
  return {
    code,
    stderr: flow.stderr,
    stdout: flow.stdout,
    /** Without the times. */
    rows: flow.rows.map((line) => line.slice(line.indexOf("\t") + 1)),
    get json() {
      return jsonLines(flow.stdout);
    },
  };
}

/** `format` is a format's name, or a whole EVENT FORMAT clause. */
export function readAs(format, columns, data, { select = "SELECT * FROM s", args = [] } = {}) {
  const clause = format.includes(" ") ? format : `EVENT FORMAT '${format}'`;
  return runOn(`CREATE STREAM s (${columns}) FROM LOCAL FILE 'f' ${clause}; ${select}`, data, args);
}

/** What a stream gives for a file, as rows of values, and its warnings. */
export async function readRows(format, columns, data, select = "*") {
  const flow = await readAs(format, columns, data, { select: `SELECT ${select} FROM s`, args: ["--format=json"] });
  return { rows: flow.json.map(Object.values), stderr: flow.stderr };
}

/** The same for events that come whole. Each batch is a list of bodies, or of `[body, attributes]` pairs. */
export async function sendRows(format, columns, batches, select = "*", traits = {}) {
  const eventOf = (item) => {
    const [body, headers = {}] = Array.isArray(item) ? item : [item];
    const attributes = Object.entries(headers).map(([key, value]) => ({ key, value }));
    return eventFromHeaders(attributes, Buffer.from(body).toString("latin1"), "peer");
  };
  async function run({ deliver }) {
    const origin = { name: "sender", unit: "event", count: 0, ...traits };
    for (const items of batches) for (const batch of batchesOf(origin, items.map(eventOf))) await deliver(batch);
  }
  const clause = format.includes(" ") ? format : `EVENT FORMAT '${format}'`;
  const sql = `CREATE STREAM s (${columns}) FROM NODE 'n' ${clause}; SELECT ${select} FROM s`;
  const flow = simulate(sql, { n: { mode: "pipe", run } }, ["--format=json"]);
  await flow.ended;
  return { rows: jsonLines(flow.stdout).map(Object.values), stderr: flow.stderr };
}
