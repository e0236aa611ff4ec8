// The random queries on which flows agree with DuckDB and with a naive model, as jobs.
import { expect, test } from "vitest";
import { RANDOM_SCRIPTS } from "../model/random-scripts.js";
import { errorsOf } from "../support/flink-cases.js";
import { randomSource } from "../support/random.js";
import { useFlink } from "./flink.js";
import { mapValues } from "./java.js";

const flink = useFlink();
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 25);

/** A job's joins need times from 1970 on. */
const later = (lines) => lines.replace(/^-?\d+(?=,)/gm, (time) => String(Number(time) + 7000));

/** A sum of FLOAT or DOUBLE may differ in its last digits. */
const rounded = (rows) =>
  rows.map((row) => row.replace(/-?\d+\.\d+(?:e-?\d+)?/g, (number) => Number(Number(number).toFixed(4)))).toSorted();

test.each(RANDOM_SCRIPTS)(
  "a job gives the flow's rows: %s",
  async (_, scriptOf) => {
    let compared = 0;
    for (let seed = 0; seed < ROUNDS; seed++) {
      const { sql, files } = scriptOf(randomSource(seed), 60);
      if (errorsOf(sql).length > 0) continue;
      const { job, flow } = await flink.both(sql, { files: mapValues(files, later) });
      expect(mapValues(job, rounded), `seed ${seed}\n${sql}`).toEqual(mapValues(flow, rounded));
      compared += Object.values(flow).some((rows) => rows.length > 0);
    }
    expect(compared).toBeGreaterThan(ROUNDS / 3);
  },
  12_000 * ROUNDS,
);
