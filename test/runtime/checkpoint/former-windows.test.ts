// The state in former-windows/ was saved when weeks began on Thursday, a month was 30 days, a ranking saw only the groups
// of one step, and a join went by a rolling row's stamp. It holds failures (n = 0) of 5 March 2024: three of `a` from
// 10:00:00, and one of `b` at 10:00:40.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { linesOf, ROOT, read } from "../../support/folders.js";
import { site } from "../../support/state.js";

const FOLDER = join(ROOT, "test/runtime/checkpoint/former-windows");
const at = (time) => Date.parse(`2024-${time}Z`);

test("state from other windows resumes under the present ones", async () => {
  const flow = await site(read(FOLDER, "query.sql"));
  cpSync(FOLDER, flow.cwd, { recursive: true });
  const events = [
    ["03-05T10:00:50", "b,1"],
    ["03-05T10:01:13", "c,1"],
    ["03-05T10:01:20", "c,0"],
    ["03-05T10:01:25", "c,1"],
    ...["03-10T23:59:59", "03-11T00:00:00", "03-31T23:59:59", "04-01T00:00:00"].map((time) => [time, "z,2"]),
  ];
  const stdin = events.map(([time, rest]) => `${at(time)},${rest}\n`).join("");
  const { code, stdout, stderr } = await flow.run(["--format=json"], { stdin });
  expect(code, stderr).toBe(0);
  expect(stderr.match(/its windows begin at other times/g)).toHaveLength(2);
  const rowsOf = (name) =>
    linesOf(stdout)
      .map((line) => Object.values(JSON.parse(line)))
      .filter(([stream]) => stream === name)
      .map((values) => values.slice(1).join(" ").replace("T00:00:00.000Z", ""));
  expect(rowsOf("weeks")).toEqual(["2024-03-04 9 4", "2024-03-11 1 1", "2024-03-25 1 1", "2024-04-01 1 1"]);
  expect(rowsOf("months")).toEqual(["2024-03-01 11", "2024-04-01 1"]);
  expect(rowsOf("top")).toEqual(["a 3", "a 3"]);
  expect(rowsOf("logins")).toEqual(["b 1", "c 1"]);
});
