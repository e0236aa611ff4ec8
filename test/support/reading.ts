// Reads bytes through an event format, in this process.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { openFramer } from "../../runtime/api/source.js";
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
