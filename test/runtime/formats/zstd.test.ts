import { renameSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile } from "../../../compiler/index.js";
import { orGzipped } from "../../../runtime/formats/compression/gunzip.js";
import { unzstd } from "../../../runtime/formats/compression/zstd/index.js";
import { bytes, long } from "../../support/avro.js";
import { header, MARKER, record } from "../../support/avro-container.js";
import { scratch } from "../../support/folders.js";
import { eventually, rtsqlc, runFlow } from "../../support/programs.js";
import { times } from "../../support/random.js";
import { site } from "../../support/state.js";
import { repeatedFrame, skippableFrame, storedFrame, zstdRows } from "../../support/zstd.js";

/** `printf '1\n2\n3\n' | zstd`, which ends with a checksum. */
const CHECKED = Buffer.from("28b52ffd0458310000310a320a330abb08a178", "hex");
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const numbers = (from) => `CREATE STREAM s (n INT) FROM ${from}; SELECT n FROM s`;
const lines = (from, to) => times(to - from, (n) => `${from + n}\n`).join("");

/** What comes out before any error, and the error. */
async function unpacked(file, cut = file.length) {
  const pieces = [];
  const inner = { held: 0, push: async (chunk) => void pieces.push(chunk.toString("latin1")), finish: async () => {} };
  const framer = orGzipped(() => inner)({ name: "a", unit: "line", count: 0 }, async () => {});
  try {
    for (let at = 0; at < file.length; at += cut) await framer.push(file.subarray(at, at + cut));
    await framer.finish();
    return [pieces.join("")];
  } catch (error) {
    return [pieces.join(""), error.message];
  }
}

describe("frames", () => {
  test("are the same however the bytes are cut", async () => {
    const real = await zstdRows("FROM range(4, 60000)");
    const file = join(skippableFrame("pzstd"), CHECKED, storedFrame(""), real, skippableFrame(""));
    for (const cut of [1, 2, 7, 4096, file.length]) expect(await unpacked(file, cut)).toEqual([lines(1, 60_000)]);
  });

  test("text that begins as they do is text", async () => {
    for (const text of ["(", "P*M", "P*Mx\n", "(\xb5/x"])
      expect(await unpacked(Buffer.from(text, "latin1"), 1)).toEqual([text]);
  });

  const blocks = storedFrame("1\n2\n3\n", { blockBytes: 2 });
  test.each([
    ["a cut between blocks", blocks.subarray(0, -5), "1\n2\n", "it ends in the middle of its zstd data"],
    ["a cut in the checksum", CHECKED.subarray(0, -1), "1\n2\n3\n", "it ends in the middle of its zstd data"],
    ["a wrong checksum", join(CHECKED.subarray(0, -1), "?"), "1\n2\n3\n", "its zstd checksum is wrong"],
    ["a block of no known kind", join(blocks.subarray(0, -5), [0x17, 0, 0]), "1\n2\n", "its zstd data is damaged"],
    ["text after it", join(CHECKED, "4\n5\n6\n"), "1\n2\n3\n", "what follows its zstd data is not zstd"],
    ["a window of 256 MiB", join(CHECKED, storedFrame("4\n", { windowLog: 28 })), "1\n2\n3\n", "the limit of 128 MiB"],
    ["a dictionary", join(CHECKED, [0x28, 0xb5, 0x2f, 0xfd, 1, 0, 7, 1, 0, 0]), "1\n2\n3\n", "needs a zstd dictionary"],
  ])("with %s give what came before", async (_, file, text, problem) => {
    for (const cut of [1, file.length])
      expect(await unpacked(file, cut)).toEqual([text, expect.stringContaining(problem)]);
  });

  test("a changed bit never gives other bytes without an error", async () => {
    for (let bit = 32; bit < 8 * CHECKED.length; bit++) {
      const file = Buffer.from(CHECKED);
      file[bit >> 3] ^= 1 << (bit & 7);
      const [text, problem] = await unpacked(file);
      expect(problem !== undefined || text === "1\n2\n3\n").toBe(true);
    }
  });

  test("a bomb is given up at the limit", () => {
    expect(unzstd(repeatedFrame(0, 1_000_000), 1 << 20)).toBeUndefined();
    expect(unzstd(repeatedFrame(7, 8), 1 << 20)).toEqual(Buffer.alloc(1 << 20, 7));
  });
});

describe("a flow", () => {
  test("reads a glob of them beside plain files, and not a compressed copy", async () => {
    const files = { "a.1": "1\n", "a.1.zst": storedFrame("1\n"), "a.2.zst": await zstdRows("FROM range(2, 5)") };
    const flow = await runFlow(numbers("FILE 'a.{1,*.zst}'"), { files });
    expect([flow.code, flow.rows]).toEqual([0, ["1", "2", "3", "4"]]);
  });

  test("has zstd only if it is asked for", async () => {
    const sql = numbers("FILE '-'");
    const without = await runFlow(sql, { stdin: CHECKED });
    expect([without.code, without.stderr]).toEqual([1, expect.stringMatching(/compressed with zstd.*--with zstd/)]);
    const place = await site(sql);
    place.write("flow.js", (await compile(sql, { with: ["zstd"] })).javascript);
    expect((await place.run([], { stdin: CHECKED, state: [] })).rows).toEqual(["1", "2", "3"]);
  });

  test("infers the columns of one", async () => {
    const cwd = scratch({ "a.csv.zst": storedFrame("n,t\n1,x\n2,y\n") });
    const { json } = await rtsqlc(["run", "-e", "SELECT sum(n) AS n FROM 'a.csv.zst'", "--format", "json"], { cwd });
    expect(json).toEqual([{ n: 3 }]);
  });

  test("goes on with the frames that were added, and knows a file that has been compressed since", async () => {
    const place = await site(numbers("FILE '{a.zst,b.log*}'"), { "a.zst": CHECKED, "b.log": "10\n" });
    expect((await place.run()).rows).toEqual(["1", "2", "3", "10"]);
    place.append("a.zst", storedFrame("4\n"));
    place.write("b.log.1.zst", storedFrame("10\n11\n"));
    rmSync(place.path("b.log"));
    expect((await place.run()).stdout.match(/\d+$/gm)).toEqual(["4", "11"]);
  });

  test("reads the generations of a log that were compressed while it was down", async () => {
    const sql = numbers(`SOURCE 'tail("a.log")'`);
    const place = await site(sql, { "a.log": "1\n" }, ["--output", "out.csv"]);
    place.write("flow.js", (await compile(sql, { with: ["zstd"] })).javascript);
    const first = place.start();
    await place.until("out.csv", ["n", "1"]);
    await first.stop();
    place.write("a.log.2.zst", storedFrame("1\n2\n"));
    place.write("a.log.1.zst", storedFrame("3\n"));
    place.write("new", "4\n");
    renameSync(place.path("new"), place.path("a.log"));
    const second = place.start();
    await eventually(() => expect(place.lines("out.csv"), second.stderr).toEqual(["n", "1", "2", "3", "4"]));
  });

  test("reads Avro's zstandard codec, and loses only a damaged block", async () => {
    const block = (packed) => join(long(1), bytes(packed), MARKER);
    const blocks = [
      storedFrame(long(1)),
      storedFrame(long(2)).subarray(0, -1),
      repeatedFrame(0, 600),
      storedFrame(long(4)),
    ];
    const files = { "a.avro": join(header(record({ n: "int" }), "zstandard"), ...blocks.map(block)) };
    const flow = await runFlow(numbers("FILE 'a.avro' EVENT FORMAT 'avro'"), { files });
    expect(flow.rows).toEqual(["1", "4"]);
    expect(flow.stderr).toContain("its zstd data is cut short");
  });
});
