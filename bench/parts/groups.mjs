// Queries over web hits that hold much: 100,000 groups, and a join of a stream with itself.
import { hitsFile } from "../data/inputs.mjs";
import { flowFor } from "../engines/flow.mjs";
import { countRows, race } from "../support/measure.mjs";
import { atMost, SAME } from "../support/targets.mjs";

export async function groups({ events, rounds }) {
  const figures = {};
  for (const query of ["rolling", "by-uid", "join"]) {
    const flow = await flowFor(query);
    const programs = [Math.round(events / 10), events].map((size) => [flow, "--input", `hits=${hitsFile(size)}`]);
    const [tenth, all] = race(programs, rounds);
    const rows = countRows(all.output);
    const text = ({ wall, cpu, megabytes }) =>
      `${wall.toFixed(2)} s (${cpu.toFixed(2)} CPU), ${megabytes.toFixed(0)} MB`;
    console.log(`${query}.sql: ${text(all)}, ${rows} rows; on a tenth ${text(tenth)}`);
    figures[query] = { tenth, all, secondsARow: all.wall / (events + rows) };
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
