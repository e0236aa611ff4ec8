// What a stop signal does to the windows and the outer joins that are still open.
import { describe, expect, test } from "vitest";
import { bodies, machine, TIMED, timedRows } from "../../support/flumebase.js";
import { linesOf, read, scratch } from "../../support/folders.js";
import { LONG, rounds, SCALED } from "../../support/long-run.js";
import { eventually } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { sendBatch } from "../../support/senders.js";
import { bytesSource, liveSource, simulate } from "../../support/simulation.js";
import { site } from "../../support/state.js";

const stream = (name, from = `NODE '${name}'`) =>
  `CREATE STREAM ${name} (ts TIMESTAMP, k STRING) FROM ${from} EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');\n`;
const NO_SLACK = "\\set flumebase.slack.time=0\n";
const RANGE = "RANGE BETWEEN INTERVAL 2 SECONDS PRECEDING AND INTERVAL 5 SECONDS FOLLOWING";
const joined = (type) => `SELECT a.k, b.k FROM a ${type} JOIN b ON a.k = b.k OVER ${RANGE}`;

async function stopped(select, events, args = []) {
  const sources = { a: liveSource(), b: liveSource() };
  const flow = simulate(stream("a") + stream("b") + NO_SLACK + select, sources, args);
  for (const [name, lines] of Object.entries(events)) await sources[name].send(...lines);
  expect(await flow.stop()).toBe(0);
  return flow;
}

describe("an outer join", () => {
  test(
    "gives an event as unmatched only if the other stream had passed its range, and counts the rest",
    SCALED,
    async () => {
      for (let seed = 0; seed < rounds(15, 90); seed++) {
        const random = randomSource(seed);
        const type = ["LEFT", "RIGHT", "FULL"][seed % 3];
        const [a, b] = times(2, () => {
          let time = 0;
          return times(1 + random.below(25), () => {
            time += random.pick([0, 1, 499, 500, 1000]);
            return [time, `k${random.below(9)}`];
          });
        });
        const pairs = ([l, left], [r, right]) => left === right && l - 2000 < r && r <= l + 5000;
        const alone = [
          ...(type === "RIGHT" ? [] : a)
            .filter((l) => !b.some((r) => pairs(l, r)))
            .map(([l, k]) => ({ row: `${l + 5000}\t${k}\tnull`, isSure: l + 5000 < b.at(-1)[0] })),
          ...(type === "LEFT" ? [] : b)
            .filter((r) => !a.some((l) => pairs(l, r)))
            .map(([r, k]) => ({ row: `${r + 1999}\tnull\t${k}`, isSure: r + 1999 < a.at(-1)[0] })),
        ];
        const matched = a.flatMap((l) =>
          b.filter((r) => pairs(l, r)).map((r) => `${Math.max(l[0], r[0])}\t${l[1]}\t${r[1]}`),
        );
        const sure = alone.filter(({ isSure }) => isSure).map(({ row }) => row);
        const flow = await stopped(joined(type), { a: a.map(String), b: b.map(String) });
        expect(flow.rows.toSorted(), `seed ${seed}`).toEqual([...matched, ...sure].sort());
        const counted = Number(/(\d+) events? not given as unmatched/.exec(flow.stderr)?.[1] ?? 0);
        expect(counted, `seed ${seed}`).toBe(alone.length - sure.length);
      }
    },
  );

  test("leaves those that it has not given in --rejects", async () => {
    const rejects = `${scratch()}/rejects`;
    const flow = await stopped(joined("FULL"), { a: [Buffer.from("1000,zoë").toString("latin1")], b: ["2000,y"] }, [
      `--rejects=${rejects}`,
    ]);
    expect(flow.rows).toEqual([]);
    expect(flow.stderr).toContain(
      `stopped: step 3 (full join on k = k): 2 events not given as unmatched, since a partner could still have come (kept in ${rejects})\n`,
    );
    const source = "step 3 (full join on k = k)";
    const reason = "the flow was stopped while a partner could still have come";
    expect(linesOf(read(rejects)).map((line) => JSON.parse(line))).toEqual([
      { source, time: "1970-01-01T00:00:02.000Z", reason, side: "right", columns: { k: "y" } },
      { source, time: "1970-01-01T00:00:01.000Z", reason, side: "left", columns: { k: "zoë" } },
    ]);
  });

  test("gives them all if the other stream had ended", async () => {
    const [a, b] = [liveSource(), bytesSource([Buffer.from("0,y\n")], { twice: true })];
    const flow = simulate(stream("a") + stream("b", "FILE 'b'") + NO_SLACK + joined("LEFT"), { a, b });
    await a.send("1000,y", "1000,x");
    await eventually(() => expect(flow.rows).toEqual(["1000\ty\ty"]));
    await flow.stop();
    expect(flow.rows).toEqual(["1000\ty\ty", "6000\tx\tnull"]);
    expect(flow.stderr).not.toContain("stopped");
  });

  test("does not take a window that was cut short for all that there will be", async () => {
    const seen = "(SELECT k FROM b GROUP BY k OVER TUMBLE INTERVAL 4 SECONDS) b";
    const flow = await stopped(`SELECT a.k, b.k FROM a LEFT JOIN ${seen} ON a.k = b.k OVER ${RANGE}`, {
      a: ["0,x", "7000,y", "20000,z"],
      b: ["9000,other"],
    });
    expect(flow.rows).toEqual(["5000\tx\tnull"]);
  });

  describe("in a process", () => {
    const SELF = `${stream("s", "FILE '-'")}SELECT a.k FROM s a LEFT JOIN s b ON b.k = a.k || '!' OVER ${RANGE}`;

    async function waiting(options) {
      const flow = await site(SELF, {}, ["--output=out"]);
      const run = flow.start([], options);
      run.child.stdin.write("0,x\n9000,y\n");
      await flow.until("out", ["timestamp\tk", "5000\tx"]);
      return { flow, run };
    }

    test("gives no false row when the signal also ends the writer of its pipe", async () => {
      const { flow, run } = await waiting({ state: [] });
      run.child.stdin.end();
      const { code, stderr } = await run.stop();
      expect([code, stderr]).toEqual([0, expect.stringContaining("1 event not given as unmatched")]);
      expect(flow.lines("out")).toEqual(["timestamp\tk", "5000\tx"]);
    });

    test("keeps them waiting with --state", async () => {
      const { flow, run } = await waiting({});
      expect((await run.stop()).stderr).not.toContain("unmatched");
      await flow.run();
      expect(flow.lines("out")).toEqual(["timestamp\tk", "5000\tx", "14000\ty"]);
    });
  });

  test("over a named flow gives no false row when the shell ends", LONG, async () => {
    const shell = machine().shell();
    const port = await shell.listen(`${TIMED} \\set flumebase.flow.autowatch=false
      CREATE STREAM named AS SELECT k FROM t GROUP BY k OVER TUMBLE INTERVAL 1 SECOND;
      \\set flumebase.flow.autowatch=true
      SELECT a.k FROM named a LEFT JOIN named b ON b.k = a.k || '!' OVER ${RANGE};`);
    await sendBatch(port, bodies("0,x,1", "9000,y,1", "10500,z,1"));
    await eventually(() => expect(timedRows(shell)).toEqual(["5999\tx"]));
    await shell.quit();
    expect(timedRows(shell)).toEqual(["5999\tx"]);
    expect(shell.stderr).toContain("2 events not given as unmatched");
  });
});

test.each([
  ["TUMBLE INTERVAL 10 SECONDS", ["9999\t1", "19999\t1"], "the window from :10.000Z to :20.000Z was cut short"],
  ["SESSION INTERVAL 3 SECONDS", ["3999\t1", "14999\t1"], "the window from :12.000Z to :15.000Z was cut short"],
  ["RANGE INTERVAL 1 SECOND PRECEDING", ["1000\t1", "12000\t1"], "the window from :11.010Z to :12.010Z was cut short"],
  [
    "HOP INTERVAL 10 SECONDS EVERY INTERVAL 5 SECONDS",
    ["4999\t1", "9999\t1", "14999\t1", "19999\t1"],
    "2 windows were cut short: the first is from :05.000Z to :15.000Z, and the last from :10.000Z to :20.000Z",
  ],
])("the open windows of %s are given, and named", async (window, rows, message) => {
  const flow = await stopped(`SELECT count(*) FROM a OVER ${window}`, { a: ["1000,x", "12000,x"] });
  expect(flow.rows).toEqual(rows);
  expect(flow.stderr.replaceAll("1970-01-01T00:00", "")).toContain(
    `stopped: step 2 (aggregate count(*)): ${message}\n`,
  );
});

test("at the end of the input nothing is cut short", async () => {
  const s = bytesSource([Buffer.from("1000,x\n")], { twice: false });
  const flow = simulate(`${stream("s", "FILE 's'")}SELECT count(*) FROM s OVER TUMBLE INTERVAL 10 SECONDS`, { s });
  expect([await flow.ended, flow.rows, flow.stderr]).toEqual([0, ["9999\t1"], ""]);
});
