import { expect, test } from "vitest";
import { ROOT, read, scratch } from "../support/folders.js";
import { execute } from "../support/programs.js";

const [, UNIT] = /^```ini\n(.*?)^```$/ms.exec(read(ROOT, "docs/deploying.md"));

async function verify(unit) {
  const cwd = scratch({ "errors.service": unit });
  const { code, stdout, stderr } = await execute("systemd-analyze", ["verify", "./errors.service"], { cwd });
  // It also speaks of the machine's own units.
  return [code, `${stdout}${stderr}`.split("\n").filter((line) => line.includes("errors.service"))];
}

test("systemd accepts the unit of the manual, and would not with a mistake in it", async () => {
  expect(await verify(UNIT)).toEqual([0, []]);
  expect((await verify(UNIT.replace("KillMode", "KillMood")))[1]).toHaveLength(1);
});
