// Random queries over tiny pieces, so that a save falls between any two events.
import { join } from "node:path";
import { expect, test } from "vitest";
import { openFramer } from "../../../runtime/api/source.js";
import { RANDOM_SCRIPTS } from "../../model/random-scripts.js";
import { scratch } from "../../support/folders.js";
import { rounds, SCALED } from "../../support/long-run.js";
import { randomSource } from "../../support/random.js";
import { simulate } from "../../support/simulation.js";

/** A file of which each step reads one line. */
function lineByLine(text, position, afterStep) {
  const lines = text.match(/.*\n/g) ?? [];
  const start = position?.line ?? 0;
  let line = start;
  async function read(context, advance) {
    const framer = openFramer(context, { name: "f", detected: { table: { delimiter: ",", header: null } } });
    for (const each of lines.slice(start)) {
      if (context.stop.aborted) return;
      await context.step(async () => context.stop.aborted || framer.push(Buffer.from(each)).then(advance));
    }
  }
  return {
    mode: "file",
    preview: (context) => read(context, () => {}),
    run: (context) => read(context, () => afterStep(line++)),
    offsets: { kind: "lines", position: () => ({ kind: "lines", line }), exhausted: start === lines.length },
  };
}

async function rowsOf({ sql, files }, args, stopsNow) {
  const rows = [];
  for (let stopped = true; stopped; ) {
    stopped = false;
    const afterStep = () => {
      stopped ||= stopsNow();
      if (stopped) flow.stop();
    };
    const sources = Object.entries(files).map(([name, text]) => [
      name,
      ({ restored }) => lineByLine(text, restored?.position, afterStep),
    ]);
    const flow = simulate(sql, Object.fromEntries(sources), args);
    expect(await flow.ended, sql + flow.stderr).toBe(0);
    // Each run prints its headers.
    rows.push(...flow.rows.filter((row) => !row.includes("\ttimestamp\t")));
  }
  return rows;
}

test.each(RANDOM_SCRIPTS)(
  "stopped and resumed at random, a flow gives the same rows: %s",
  SCALED,
  async (_, scriptOf) => {
    const count = rounds(3, 60, "FUZZ_ROUNDS");
    let total = 0;
    for (let seed = 0; seed < count; seed++) {
      const random = randomSource(seed);
      const { sql, files } = scriptOf(random, 60);
      // Without enough slack, events are late.
      const script = { sql: random.pick(["", "\\set flumebase.slack.time=10\n"]) + sql, files };
      const expected = await rowsOf(script, [], () => false);
      const args = ["--state", join(scratch(), "state")];
      expect(await rowsOf(script, args, () => random.chance(0.08)), `seed ${seed}\n${script.sql}`).toEqual(expected);
      total += expected.length;
    }
    expect(total).toBeGreaterThan(5 * count);
  },
);
