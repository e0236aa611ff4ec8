// What must mean the same as in Java is asked of Java.
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { floatToText, parseDouble, parseSingle } from "../../runtime/core/values/float-text.js";
import { Decimal } from "../model/values.js";
import { linesOf, ROOT } from "../support/folders.js";
import { acceptedPatterns, matchesOf, PATTERN_CASES, randomText } from "../support/patterns.js";
import { execute, query } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { classPath } from "./java.js";

beforeAll(() => void classPath("flume"));

async function ask(question, cases) {
  const stdin = cases
    .map((texts) => `${question} ${texts.map((text) => Buffer.from(text).toString("base64")).join(" ")}\n`)
    .join("");
  const java = await execute("java", ["-cp", classPath("flume"), join(ROOT, "test/peers/Oracle.java")], { stdin });
  expect(java.code, java.stderr).toBe(0);
  return linesOf(java.stdout).map((line) => {
    const [outcome, ...words] = line.split(" ");
    if (outcome !== "found") return outcome === "nothing" ? null : outcome;
    return words.map((word) => (word === "-" ? null : Buffer.from(word, "base64").toString()));
  });
}

test("the pattern cases are what Java finds", async () => {
  expect(
    await ask(
      "pattern",
      PATTERN_CASES.map(([pattern, text]) => [pattern, text]),
    ),
  ).toEqual(PATTERN_CASES.map((known) => known[2]));
});

test("random patterns find every match that Java finds, or are refused", async () => {
  const random = randomSource(1);
  const cases = acceptedPatterns(random, 4000).flatMap((pattern) => times(9, () => [pattern, randomText(random, 8)]));
  const answers = await ask("matches", cases);
  const compared = cases.map(([pattern, text], i) => ({
    pattern,
    text,
    ours: matchesOf(pattern, text).flat(),
    java: answers[i],
  }));
  // Java can match between the halves of a pair, which would give a STRING that is not well-formed.
  const whole = compared.filter(({ java }) => java !== "split");
  expect(whole.filter(({ ours, java }) => JSON.stringify(ours) !== JSON.stringify(java)).slice(0, 8)).toEqual([]);
  expect(whole.filter(({ java }) => java.length > 0).length).toBeGreaterThan(5000);
});

test("FLOAT and DOUBLE read what Java reads, and a printed FLOAT reads back", async () => {
  const { pick, below } = randomSource(2);
  const floatAt = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];
  const exactly = (value) => new Decimal(`0b${value.toString(2)}`);
  const digits = (alphabet, most) => times(below(most), () => pick([...alphabet])).join("");
  const floats = times(2000, () => below(0x7f7fffff));
  const texts = [
    ...floats.flatMap((bits) => {
      const halfway = exactly((floatAt(bits) + floatAt(bits + 1)) / 2);
      return [halfway, halfway.mul(new Decimal(1).add(pick(["1e-30", "-1e-30", "1e-300"])))].map(String);
    }),
    ...times(
      3000,
      () =>
        `${pick(["", "-"])}0x${digits("0189af", 18)}.${digits("08f", 18)}p${pick([below(2300) - 1150, below(320) - 170])}`,
    ),
    ...times(5000, () => digits("0123456789.+-eEfdxp", 8)),
    ...["NaN", "+NaN", "-Infinity", "infinity", "3.4028235677973366e38", "7.006492321624085e-46", "1e99999999999"],
  ];
  const answers = await ask(
    "number",
    texts.map((text) => [text]),
  );
  texts.forEach((text, index) => {
    const java = answers[index] === "refused" ? [undefined, undefined] : answers[index].map(Number);
    expect([parseSingle(text), parseDouble(text)], text).toEqual(java);
  });
  const readBack = await ask(
    "number",
    floats.map((bits) => [floatToText(floatAt(bits))]),
  );
  expect(readBack.map(([float]) => Number(float))).toEqual(floats.map(floatAt));
});

test("Java's Avro reads what --format avro writes", async () => {
  const columns = "ts TIMESTAMP, n BIGINT NOT NULL, s STRING, p PRECISE(1), l LIST<FLOAT>";
  const data = "5,-9223372036854775808,zoë,1.25,1.5|\n,9007199254740993,\\N,,\n";
  const flow = await query(columns, "SELECT * FROM s", data, { args: ["--format=avro", "--output=rows.avro"] });
  expect(await ask("avro", [[join(flow.cwd, "rows.avro")]])).toEqual([
    [
      '{"ts": {"milliseconds": 5, "nanos": 0}, "n": -9223372036854775808, "s": "zoë", "p": "1.2", "l": [1.5, null]}',
      '{"ts": null, "n": 9007199254740993, "s": null, "p": null, "l": []}',
    ],
  ]);
});
