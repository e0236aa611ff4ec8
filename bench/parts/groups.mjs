// Queries over web hits that hold much: 100,000 groups, and a join of a stream with itself.
import { dirname, join } from "node:path";
import { hitsFile } from "../data/inputs.mjs";
import { duckdb } from "../engines/duckdb/index.mjs";
import { flowFor } from "../engines/flow.mjs";
import { sameRows } from "../rows/compare.mjs";
import { WORK } from "../support/folders.mjs";
import { execute, race, START_UP_EVENTS } from "../support/measure.mjs";
import { atMost, SAME } from "../support/targets.mjs";

/** Gives how many rows there are, if they are DuckDB's. */
function checkedRows(query, input, output) {
  const path = join(WORK, "rows-duckdb.txt");
  execute({ ...duckdb.prepare({ query, format: "hits" }, path), cwd: dirname(input) });
  return sameRows([
    { name: "flow", path: output, hasHeader: true },
    { name: "duckdb", path },
  ]).rows;
}

export async function groups({ events, seed, rounds }) {
  const inputs = [START_UP_EVENTS, Math.round(events / 10), events].map((size) => hitsFile(size, seed));
  const figures = {};
  for (const query of ["rolling", "by-uid", "join"]) {
    const flow = await flowFor(query);
    const programs = inputs.map((input) => [flow, "--input", `hits=${input}`]);
    const [start, ...runs] = race(programs, rounds);
    const [tenth, all] = runs.map(({ wall, cpu, megabytes, output }, index) => ({
      wall: wall - start.wall,
      cpu: cpu - start.cpu,
      megabytes,
      rows: checkedRows(query, inputs[index + 1], output),
    }));
    const text = ({ wall, cpu, megabytes, rows }) =>
      `${wall.toFixed(2)} s (${cpu.toFixed(2)} CPU), ${megabytes.toFixed(0)} MB, ${rows} rows`;
    console.log(`${query}.sql: ${text(all)}; on a tenth ${text(tenth)}`);
    figures[query] = { tenth, all, secondsARow: all.wall / (events + all.rows) };
  }
  const { rolling, "by-uid": byUid } = figures;
  return [
    atMost(
      "`by-uid.sql` against `rolling.sql`, for each row read or written",
      byUid.secondsARow / rolling.secondsARow,
      3,
      "times",
    ),
    atMost("Peak memory of `by-uid.sql`", byUid.all.megabytes, 500, "MB"),
    ...["by-uid", "join"].flatMap((query) => {
      const { tenth, all } = figures[query];
      return [
        atMost(`Ten times the input to \`${query}.sql\`: time an event`, all.wall / tenth.wall / 10, SAME, "times"),
        atMost(`Ten times the input to \`${query}.sql\`: peak memory`, all.megabytes / tenth.megabytes, SAME, "times"),
      ];
    }),
  ];
}
