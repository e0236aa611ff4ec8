// A flow that is stopped and started again with --state, with a replaced clock.
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../support/folders.js";
import { liveScene } from "../../support/live-scene.js";

/** Each call stops the run before, and starts the next at so many seconds. */
function runsOf(sql) {
  const args = ["--state", join(scratch(), "state")];
  let last = null;
  return async (at) => {
    if (last) expect(await last.flow.stop()).toBe(0);
    last = await liveScene(sql, { args, at });
    return last;
  };
}

test("an alert that is waiting fires after a restart, and resolves after another", async () => {
  const restart = runsOf(`CREATE ALERT busy AS
    SELECT k, count(*) FROM a WHERE ts > now() - INTERVAL '2 minutes' GROUP BY k FOR INTERVAL '1 minute'`);
  const first = await restart(0);
  await first.send([1, "x"], [2, "x"], [3, "x"]);
  expect(await first.newRows(30)).toEqual([]);
  expect(await (await restart(31)).newRows(110)).toEqual(["firing,1,61,x,3"]);
  expect(await (await restart(111)).newRows(300)).toEqual(["resolved,1,123,x,1"]);
});

test("a silent host neither resolves nor fires again for a restart, and resolves when it speaks", async () => {
  const restart = runsOf(
    "CREATE ALERT silent AS SELECT k FROM a GROUP BY k HAVING max(ts) < now() - INTERVAL '30 seconds'",
  );
  const first = await restart(0);
  await first.send([1, "x"]);
  expect(await first.newRows(100)).toEqual(["firing,32,32,x"]);
  expect(await (await restart(101)).newRows(200)).toEqual([]);
  const third = await restart(201);
  await third.send([205, "x"]);
  expect(await third.newRows(230)).toEqual(["resolved,32,205,x"]);
});

test("no events at all fire once", async () => {
  const restart = runsOf(
    "CREATE ALERT quiet AS SELECT count(*) AS n FROM a WHERE ts > now() - INTERVAL '30 seconds' HAVING n = 0",
  );
  expect(await (await restart(0)).newRows(100)).toEqual([expect.stringMatching(/^firing/)]);
  const second = await restart(101);
  expect(await second.newRows(150)).toEqual([]);
  await second.send([151, "x"]);
  expect(await second.newRows(175)).toEqual([expect.stringMatching(/^resolved,\d+,151/)]);
});

test.each([
  [
    "SELECT k, count(*) FROM a WHERE ts > now() - INTERVAL '1 minute' GROUP BY k EMIT CHANGES",
    ["update,x,2", "update,x,1", "delete,x,1"],
  ],
  ["SELECT k, count(*) FROM a GROUP BY k EMIT CHANGES KEEP INTERVAL '1 minute'", ["update,x,2", "delete,x,2"]],
  ["SELECT k, count(*) FROM a GROUP BY k OVER SESSION INTERVAL 1 MINUTE EMIT CHANGES", ["delete,x,1", "insert,x,2"]],
  [
    "SELECT k, 1 FROM a WHERE ts > now() - INTERVAL '1 minute' EMIT CHANGES",
    ["insert,x,1", "delete,x,1", "delete,x,1"],
  ],
])("changes go on where they were: %s", async (sql, later) => {
  const restart = runsOf(sql);
  const first = await restart(0);
  await first.send([1, "x"]);
  expect(await first.newRows(20)).toEqual(["insert,x,1"]);
  const second = await restart(21);
  await second.send([25, "x"]);
  expect(await second.newRows(200)).toEqual(later);
});
