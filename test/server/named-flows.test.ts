import { describe, expect, test } from "vitest";
import { bodies, machine, PORTED, rowsIn, TAILED, TIMED, timedRows } from "../support/flumebase.js";
import { linesOf } from "../support/folders.js";
import { viewAt } from "../support/live-view.js";
import { LONG } from "../support/long-run.js";
import { eventually, rtsqlc } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { sendBatch } from "../support/senders.js";

describe("a named flow", () => {
  test("with a window gives a later query its own rows, whole and exact, and takes it along when dropped", async () => {
    const shell = (await machine().server()).shell();
    const port = await shell.listen(`${TIMED} \\set flumebase.flow.autowatch=false
      SELECT k, sum(n) AS "the sum", to_list(max(ts)) AS last, sum(n) / 0.5e0 AS d FROM t GROUP BY k OVER TUMBLE INTERVAL 1 MINUTE;`);
    await sendBatch(port, bodies("1000,zoë,9007199254740992"));
    await shell.say(`\\name 1 sums\n\\set flumebase.flow.autowatch=true\nSELECT * FROM sums;\n\\dname 1`);
    await sendBatch(port, bodies("2000,zoë,1", "61000,x,1"));
    await eventually(() =>
      expect(timedRows(shell)).toEqual(["59999\tzoë\t9007199254740993\t[2000.000000]\t18014398509481984"]),
    );
    await shell.say("\\D 1");
    // The mark that ends `say` may come between the two lines.
    const flowLines = () => shell.stderr.replace(/^rtsql:.*\\mark.*\n/gm, "");
    await eventually(() => expect(flowLines()).toMatch(/flow 1, which it reads, was dropped.*\nflow 2: dropped/));
    expect(await shell.say("\\f")).toBe("Watch?\tFlowId\tStream\tQuery\n");
  });

  test("with a window cannot be asked for an event's properties; one with none can", LONG, async () => {
    const shell = (await machine().server()).shell();
    const port = await shell.listen(`${PORTED} \\set flumebase.flow.autowatch=false
      CREATE STREAM few AS SELECT n FROM s LIMIT 2; CREATE STREAM big AS SELECT n FROM s WHERE n > 1;
      CREATE STREAM more AS SELECT n + 1 AS m FROM few;`);
    expect(await shell.say("SELECT #zone FROM more;")).toBe(
      "error: the rows of flow 1 do not carry #zone; that flow must select it as a column\n",
    );
    await shell.say("\\set flumebase.flow.autowatch=true\nSELECT n, host() FROM big; SELECT m FROM more;");
    await sendBatch(
      port,
      [1, 2, 3].map((n) => ({ body: String(n), headers: { host: "h" } })),
    );
    await shell.sees("flow 4\t2\th", "flow 4\t3\th", "flow 5\t2", "flow 5\t3");
    await eventually(() => expect(shell.stderr).toContain("flow 5: ended"));
    expect(await shell.say("SELECT * FROM few;")).toContain("there is no stream few");
  });
});

test("a named flow's row may be larger than an event", LONG, async () => {
  const shell = machine().shell(["--set=flumebase.flow.autowatch=false"]);
  const port = await shell.listen(`CREATE STREAM s (x STRING) FROM SOURCE 'collectorSource(0)';
    CREATE STREAM named AS SELECT x + x AS twice FROM s LIMIT 5; SELECT length(twice) FROM named;\n\\w 2`);
  await sendBatch(port, bodies("x".repeat(600_000)));
  await shell.sees("1200000");
});

describe("the time of a named flow", () => {
  const TENS = "SELECT sum(n) AS n FROM t OVER TUMBLE INTERVAL 10 SECONDS";
  const MINUTES = "SELECT sum(n) FROM named OVER TUMBLE INTERVAL 1 MINUTE;";

  /** Only the query that follows is watched. */
  async function naming(select, settings = "") {
    const server = await machine().server(["--http=0"]);
    const shell = server.shell();
    const port = await shell.listen(`${TIMED} ${settings}\n\\set flumebase.flow.autowatch=false
      CREATE STREAM named AS ${select};\n\\set flumebase.flow.autowatch=true`);
    const gives = (...rows) => eventually(() => expect(timedRows(shell), shell.stderr).toEqual(rows));
    const viewOfFlow = async (id) => viewAt(`${await server.url()}flows/${id}/`);
    return { shell, gives, viewOfFlow, send: (...events) => sendBatch(port, bodies(...events)) };
  }

  test("closes a reader's window without a further row", LONG, async () => {
    const { shell, gives, send } = await naming(TENS);
    await shell.say(`\\set flumebase.idle.time=1\nSELECT sum(n) FROM named OVER SESSION INTERVAL 11 SECONDS;`);
    await send("1000,a,1", "11000,a,2");
    await send("21000,a,4", "61000,a,8");
    await gives("40998\t7");
    expect(shell.stderr).not.toContain("warning");
  });

  test("holds a reader back, however long it gives no row", async () => {
    const { shell, gives, send, viewOfFlow } = await naming(
      "SELECT sum(n) AS n FROM t OVER TUMBLE INTERVAL 100 MILLISECONDS",
    );
    await shell.say(`\\set flumebase.idle.time=1\nSELECT sum(n) FROM named OVER TUMBLE INTERVAL 500 MILLISECONDS;`);
    await send("0,a,1", "300,a,2");
    // A reader that went by the clock would close its window half a second after its first row.
    const reader = await viewOfFlow(2);
    await reader.hasRead(1);
    await reader.secondPasses();
    await send("400,a,4", "9000,a,8");
    await gives("499\t7");
  });

  test("is that of the slowest part of a union", LONG, async () => {
    const { shell, gives, send } = await naming(
      `${TENS} UNION ALL SELECT 100 * sum(n) FROM t OVER SESSION INTERVAL 1 SECOND`,
    );
    await shell.say(MINUTES);
    await send("1000,a,1", "61000,a,2", "121000,a,4");
    await gives("59999\t101", "119999\t202");
    expect(shell.stderr).not.toContain("warning");
  });

  test("moves on for its readers when its source is quiet", LONG, async () => {
    const { shell, gives, send } = await naming(TENS, "\\set flumebase.idle.time=3000");
    await shell.say(`\\set flumebase.idle.time=600000\n${MINUTES}`);
    await send("49000,a,1", "59500,a,2");
    await gives("59999\t3");
  });

  test("is told to a reader that begins while it stands still", LONG, async () => {
    const { shell, gives, send, viewOfFlow } = await naming("SELECT k FROM t GROUP BY k OVER TUMBLE INTERVAL 1 HOUR");
    await send("1000,a,1");
    // Within a second the flow has told its time, to no reader.
    const named = await viewOfFlow(1);
    await named.hasRead(1);
    await named.secondPasses();
    await shell.say(
      "SELECT t.n, named.k FROM t LEFT JOIN named ON t.k = named.k OVER RANGE INTERVAL 1 SECOND PRECEDING;",
    );
    await send("2000,a,2", "9000,a,4");
    await gives("2000\t2\tnull");
  });

  test("may be far ahead of the clock", async () => {
    const { stdout, stderr } = await machine({ "data.txt": "1,a\n2,b\n3,c\n" }).script(`${TAILED}
      CREATE STREAM named AS SELECT count(*) AS n FROM data OVER SESSION INTERVAL 1 DAY; ${MINUTES}`);
    expect(rowsIn(stdout).sort()).toEqual(["flow 1\t3", "flow 2\t3"]);
    expect(linesOf(stderr)).toEqual([
      "flow 2: it gets the rows that flow 1 gives from now on",
      expect.stringMatching(/^flow 1: stopped: .* was cut short$/),
      expect.stringMatching(/^flow 2: stopped: .* was cut short$/),
    ]);
  });

  test("does not end for its readers if it fails, so they give no short answer", LONG, async () => {
    const place = machine({
      "f.ts": "export const risky = (n: number) => (n === 4 ? process.exit(3) : n);",
    });
    const shell = place.shell(["--set=flumebase.flow.autowatch=false", "--set=flumebase.save.time=0"]);
    const port = await shell.listen(`${TIMED} CREATE FUNCTION risky(INT) RETURNS INT FROM './f.ts';
      CREATE STREAM named AS SELECT sum(risky(CAST(n AS INT))) AS n FROM t OVER TUMBLE INTERVAL 10 SECONDS;
      SELECT sum(n) FROM named OVER TUMBLE INTERVAL 1 MINUTE INTO SINK 'text("sums", "delimited")';`);
    await sendBatch(port, bodies("1000,a,1", "61000,a,2", "71000,a,3"));
    await eventually(() => expect(place.read("sums")).toBe("1\n"));
    await sendBatch(port, bodies("72000,a,4"));
    await eventually(() => expect(shell.stderr).toContain("flow 2: error: flow 1, which it reads, stopped before"));
    await eventually(() => expect(place.processes()).toEqual([]));
    await shell.quit();
    expect(place.read("sums")).toBe("1\n");
  });
});

test("queries stacked on named flows give the rows that they give as one script", LONG, async () => {
  const random = randomSource(1);
  let time = 0;
  const events = times(600, () => {
    time += random.pick([0, 7, 90, 400, 6000]);
    return `${time + random.below(150)},${random.pick(["a", "b", "\\N"])},${random.below(100)}`;
  });
  // A stop gives no unmatched row whose partner could still come, so a last event takes time past all the others.
  const end = time + 100_000;
  events.push(`${end + 100_000},a,0`);
  const named = `
    CREATE STREAM hops AS SELECT k, sum(n) AS n FROM t GROUP BY k OVER HOP INTERVAL 6 SECONDS EVERY INTERVAL 2 SECONDS;
    CREATE STREAM visits AS SELECT k, count(*) AS n FROM t GROUP BY k OVER SESSION INTERVAL 1 SECOND;
    CREATE STREAM merged AS SELECT * FROM hops UNION ALL SELECT * FROM visits;
    CREATE STREAM pairs AS SELECT h.k, h.n - v.n AS n FROM hops h FULL JOIN visits v ON h.k = v.k OVER RANGE INTERVAL 3 SECONDS PRECEDING;`;
  const readers = [
    "SELECT k, sum(n) FROM merged GROUP BY k OVER TUMBLE INTERVAL 7 SECONDS",
    "SELECT count(*), max(n) FROM pairs OVER RANGE INTERVAL 5 SECONDS PRECEDING",
    "SELECT t.n, v.n FROM t LEFT JOIN visits v ON t.k = v.k OVER RANGE INTERVAL 20 SECONDS PRECEDING",
  ];
  const script = (prefix) =>
    named + readers.map((select, index) => `${select} INTO SINK 'text("${prefix}${index}")';`).join("\n");
  const place = machine({ events: events.join("\n") });
  const shell = place.shell(["--set=flumebase.flow.autowatch=false"]);
  const echo = `CREATE STREAM echo AS SELECT n FROM t LIMIT 9999; SELECT n FROM echo INTO SINK 'text("echo", "delimited")';`;
  const port = await shell.listen(TIMED + script("flows") + echo);
  for (const left = [...events]; left.length > 0; ) {
    await sendBatch(port, bodies(...left.splice(0, 1 + random.below(30))));
    // Some batches come in a rush, and others only when those before have passed through a named flow to its reader.
    if (random.chance(1 / 3))
      await eventually(() => expect(linesOf(place.read("echo"))).toHaveLength(events.length - left.length));
  }
  await shell.quit();
  await rtsqlc(["run", "-e", TIMED + script("script"), "--input=events"], {
    cwd: place.cwd,
  });

  const rowsOf = (prefix) =>
    readers.map((_, index) =>
      linesOf(place.read(prefix + index))
        .filter((row) => Number.parseInt(row, 10) < end)
        .sort(),
    );
  expect(rowsOf("script").map(({ length }) => length > 100)).toEqual([true, true, true]);
  expect(rowsOf("flows")).toEqual(rowsOf("script"));
  expect(shell.stderr).not.toContain("warning");
});
