// KILLS=1000 with `npm run test:long` kills ten times as often.
import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { afterAll, expect } from "vitest";
import { oneIn, sampled } from "../../support/long-run.js";
import { randomSource } from "../../support/random.js";
import { ALWAYS, site } from "../../support/state.js";
import { CRASH_CASES } from "./crash-cases.js";

const CASES = Object.entries(CRASH_CASES);
const KILLS_EACH = Math.ceil(Number(process.env.KILLS ?? 100) / CASES.length);
const OUTPUTS = ["out", "copy", "rejects"];
const places = new Map();
const originOf = (line) => /^select\d|^\{"stream":"\w+"/.exec(line)?.[0] ?? "";

sampled(CASES, oneIn(20, 15))(
  "killed at random, a flow writes the bytes of an undisturbed one: %s",
  async (name, { sql, files, args = ["--output=out"] }) => {
    const random = randomSource(name.length + sql.length);
    const flow = await site(sql, files(), [...args, "--rejects=rejects"]);
    const written = () => OUTPUTS.map((file) => createHash("sha256").update(flow.read(file)).digest("hex"));
    // With state, the last rows of a file wait for its end, so those of two queries or two files may take other turns.
    const byOrigin = () =>
      OUTPUTS.map((file) => flow.lines(file).sort((a, b) => originOf(a).localeCompare(originOf(b))));
    const stateless = await flow.run([], { state: [] });
    expect(stateless.code, stateless.stderr).toBe(0);
    expect(flow.lines("out").length).toBeGreaterThan(3);
    const rows = byOrigin();
    expect([(await flow.run()).code, byOrigin()]).toEqual([0, rows]);
    const expected = written();

    for (let kills = 0; kills < KILLS_EACH; ) {
      for (const file of [...OUTPUTS, "state"]) rmSync(flow.path(file), { recursive: true, force: true });
      for (let code = null; code !== 0; ) {
        const fault = random.pick([
          { at: 1 + random.below(500) },
          { at: 1 + random.below(14), only: " (out|copy|rejects)$" },
          { at: 1 + random.below(26), only: "(sync|rename) snapshot" },
        ]);
        const run = await flow.run([ALWAYS], { fault: kills < KILLS_EACH ? fault : undefined });
        ({ code } = run);
        expect([0, "SIGKILL"], run.stderr).toContain(code);
        const place = /killed at (\w+ [a-z]+)/.exec(run.stderr)?.[1];
        if (place !== undefined) places.set(place, (places.get(place) ?? 0) + 1);
        if (place !== undefined) kills++;
      }
      expect(written()).toEqual(expected);
    }
    expect([(await flow.run()).code, written()]).toEqual([0, expected]);
  },
);

afterAll(() => void (process.env.KILLS && console.log("kills:", Object.fromEntries(places))));
