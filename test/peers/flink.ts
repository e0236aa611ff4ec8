// A real Flink cluster with parallelism 2 that lasts as long as a file of tests, and a way to compare it with a flow.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect } from "vitest";
import { compileForFlink } from "../../compiler/index.js";
import { linesOf, ROOT, read, scratch } from "../support/folders.js";
import { runFlow } from "../support/programs.js";
import { classPath } from "./java.js";
import { takingOrders } from "./java-orders.js";

const JVM = [
  "-Xmx2g",
  "-XX:TieredStopAtLevel=1",
  "-XX:+UseSerialGC",
  // Each job brings classes of its own.
  "-XX:ReservedCodeCacheSize=512m",
  // No job may depend on the zone being UTC.
  "-Duser.timezone=Asia/Kolkata",
];
const HEADED = ["text", "csv", "safe-csv", "raw-csv"];

function partFileLines(folder) {
  return existsSync(folder) ? readdirSync(folder).flatMap((part) => linesOf(read(folder, part))) : [];
}

/** The first few of the rows that are left when each of the others has taken one away. */
function beyond(rows, others) {
  const counts = new Map();
  for (const row of others) counts.set(row, (counts.get(row) ?? 0) + 1);
  return rows.filter((row) => counts.set(row, (counts.get(row) ?? 0) - 1).get(row) < 0).slice(0, 3);
}

export function useFlink(env = {}) {
  let cluster = null;
  beforeAll(async () => {
    const args = [...JVM, "-cp", classPath("flink"), join(ROOT, "test/peers/flink/Cluster.java")];
    cluster = takingOrders(args, { env: { ...process.env, ...env } });
    await cluster.ask("run");
  });
  afterAll(() => cluster?.kill());

  const flink = {
    /** Gives what the job printed. */
    run: (script) => cluster.ask("run", { script }),
    start: (script) => cluster.ask("start", { script }),
    /** Throws if the job has failed. */
    cancel: () => cluster.ask("cancel"),

    /** The sorted lines of each output, by its name, from a job and from a flow. */
    async both(script, { files = {}, cwd = scratch(files), format = "text" } = {}) {
      const out = scratch();
      const { nodes } = compileForFlink(script, { folder: cwd, outputs: ["null"] }).plan;
      const names = nodes.filter(({ kind, onRequest }) => kind === "output" && !onRequest).map(({ name }) => name);
      const outputs = (kind) => names.map((name, index) => `${name}=${join(out, kind + index)}`);
      const args = [...outputs("flow").map((output) => `--output=${output}`), `--format=${format}`];
      const [flow] = await Promise.all([
        runFlow(script, { cwd, args }),
        flink.run(compileForFlink(script, { folder: cwd, outputs: outputs("job"), format }).sql),
      ]);
      expect(flow.code, flow.stderr).toBe(0);
      const byName = (lines) => Object.fromEntries(names.map((name, index) => [name, lines(index).toSorted()]));
      return {
        job: byName((index) => partFileLines(join(out, `job${index}`))),
        flow: byName((index) => linesOf(read(out, `flow${index}`)).slice(Number(HEADED.includes(format)))),
      };
    },

    /** Expects every output to have rows, and the same from both. `parse` is for lines that may be spelt two ways. */
    async agrees(script, { parse = (line) => line, ...options } = {}) {
      const { job, flow } = await flink.both(script, options);
      for (const name of Object.keys(flow)) {
        const [got, wanted] = [job[name], flow[name]].map((lines) => lines.map((line) => JSON.stringify(parse(line))));
        expect.soft(wanted, name).not.toEqual([]);
        expect
          .soft({ missing: beyond(wanted, got), extra: beyond(got, wanted) }, name)
          .toEqual({ missing: [], extra: [] });
      }
      return job;
    },
  };
  return flink;
}
