// The quick ways of writing give what JavaScript's own conversions do.
import { expect, test } from "vitest";
import { isBinary, OUTPUT_FORMATS } from "../../../../runtime/formats/registry.js";
import { ByteSink } from "../../../../runtime/formats/writing/byte-sink.js";
import { IsoTimes } from "../../../../runtime/formats/writing/iso-time.js";
import { oneIn, sampled } from "../../../support/long-run.js";
import { randomSource, times } from "../../../support/random.js";
import { readAs } from "../../../support/reading.js";

function written(values, write) {
  const sink = new ByteSink();
  for (const value of values) {
    write(sink, value);
    sink.byte(10);
  }
  return sink.take().toString().split("\n").slice(0, -1);
}

test("integers of every length", () => {
  const random = randomSource(1);
  const edges = times(16, (power) => [10 ** power - 1, 10 ** power, 9 * 10 ** power - 1]).flat();
  const others = times(5000, () => Number(times(1 + random.below(15), () => random.below(10)).join("")));
  const values = [...times(20_000, (at) => at), ...edges, ...others, Number.MAX_SAFE_INTEGER].flatMap((n) => [n, -n]);
  expect(written(values, (sink, value) => sink.integer(value))).toEqual(values.map(String));
});

test("times, in order and not, before 1970 and after 9999", () => {
  const random = randomSource(2);
  const values = [
    0,
    -1,
    1_705_345_020_000,
    -62_167_219_200_000,
    253_402_300_800_000,
    8.64e15 - 200_000,
    -8.64e15 + 200_000,
  ]
    .flatMap((near) => times(500, () => near - 100_000 + random.below(200_000)))
    .concat(8.64e15, -8.64e15, 59_999, 60_000, 59_999);
  const iso = new IsoTimes();
  expect(written(values, (sink, time) => iso.write(sink, time))).toEqual(
    values.map((time) => new Date(time).toISOString()),
  );
});

test("PRECISE values on both sides of the safe integers", async () => {
  const texts = ["0.000", "0.001", "-0.001", "12.340", "9007199254740.991", "9007199254740.993", "99999999999.999"];
  expect((await readAs("delimited", "p PRECISE(3)", texts.join("\n"))).rows).toEqual(texts);
});

sampled(
  OUTPUT_FORMATS.filter((format) => !isBinary(format)),
  oneIn(2),
)("a field that is copied through is written as its string is, in %s", async (format) => {
  const random = randomSource(3);
  const text = () =>
    times(random.below(30), () => (random.chance(0.93) ? "a" : random.pick(' ,"\\=;\t\x01\x7fé'))).join("");
  const texts = [...times(1500, text), "\\N", " ", "=1"];
  // Each batch of its own, so that some are all ASCII and some have no quotes.
  const inputs = {
    "EVENT FORMAT 'delimited' PROPERTIES ('delimiter' = '|', 'quote' = '')": texts.map((each) => `1|${each}\n`),
    json: texts.map((each) => `${JSON.stringify({ n: 1, s: each })}\n`),
  };
  for (const [clause, lines] of Object.entries(inputs)) {
    const pieces = lines.map((line) => Buffer.from(line));
    const run = (select, as = format) => readAs(clause, "n INT, s STRING", pieces, { select, args: ["--format", as] });
    const [copied, made] = await Promise.all([run("SELECT n, s FROM s"), run("SELECT n, s || '' AS s FROM s")]);
    expect(copied.stdout).toBe(made.stdout);
    if (format === "json") {
      expect(copied.json.map(({ s }) => s)).toEqual(
        texts.map((each) => (each === "\\N" && clause !== "json" ? null : each)),
      );
    }
  }
});
