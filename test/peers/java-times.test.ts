// Time patterns mean what they do to Java's DateTimeFormatter.
import { join } from "node:path";
import { IANAZone } from "luxon";
import { expect, test } from "vitest";
import { checkTimePattern } from "../../compiler/library/calendar/check-pattern.js";
import { timeFormatter, zoneNamed } from "../../runtime/core/calendar/index.js";
import { timestampOf, timestampToIso } from "../../runtime/core/values/timestamp.js";
import { TimeParser } from "../../runtime/formats/times/time-parser.js";
import { linesOf, ROOT } from "../support/folders.js";
import { execute } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { changesOf, iso, randomMillis, ZONES } from "../support/times.js";

const ALL_ZONES = [...ZONES, "UTC", "+05:30", "-00:45", "+01:02:03"];

async function ask(questions) {
  const stdin = questions.map((fields) => `${fields.join("\t")}\n`).join("");
  const java = await execute("java", [join(ROOT, "test/peers/TimeOracle.java")], { stdin });
  expect(java.code, java.stderr).toBe(0);
  return linesOf(java.stdout);
}

const randomTime = (random) => timestampOf(randomMillis(random), random.chance(0.5) ? 0 : random.below(1e6));

async function readsAsJava(cases) {
  const answers = await ask(cases.map((known) => ["read", ...known]));
  const fault = { raise: () => "refused" };
  const differences = cases.flatMap(([pattern, zone, text], index) => {
    const [seconds, nanos] = answers[index].split(" ").map(Number);
    const java = nanos === undefined ? "refused" : timestampOf(seconds * 1000 + Math.floor(nanos / 1e6), nanos % 1e6);
    const ours = new TimeParser(pattern, { notice() {} }).parse(text, fault, zoneNamed(zone));
    return ours === java ? [] : [{ pattern, zone, text, ours, java }];
  });
  expect(differences.slice(0, 10)).toEqual([]);
  expect(answers.filter((answer) => answer === "refused").length).toBeLessThan(cases.length / 10);
}

test("every letter, at every count, writes what Java writes or is refused by name", async () => {
  const random = randomSource(1);
  const runs = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"].flatMap((letter) =>
    times(10, (count) => letter.repeat(count + 1)),
  );
  const verdicts = runs.map((run) => ({ run, ...checkTimePattern(run, "write") }));
  expect(verdicts.filter(({ run, error }) => error !== undefined && !error.message.startsWith(run[0]))).toEqual([]);
  const patterns = [
    ...verdicts.filter(({ error }) => error === undefined).map(({ run }) => run),
    "ppd",
    "ppppH",
    "'o''clock' ''",
    "[HH[:mm]]x",
  ];
  const far = ["0001-01-01", "0000-06-01", "-000044-03-15", "+012345-01-01"].map((date) =>
    Date.parse(`${date}T00:00:00Z`),
  );
  const cases = patterns.flatMap((pattern) => [
    ...times(60, () => [pattern, random.pick(ALL_ZONES), randomTime(random)]),
    ...far.map((time) => [pattern, "UTC", time]),
  ]);
  const answers = await ask(cases.map(([pattern, zone, time]) => ["write", pattern, zone, timestampToIso(time)]));
  const written = cases.map(([pattern, zone, time], index) => ({
    pattern,
    zone,
    ours: timeFormatter(pattern)(time, zoneNamed(zone)),
    java: answers[index],
  }));
  expect(written.filter(({ ours, java }) => ours !== java).slice(0, 10)).toEqual([]);
});

test("random patterns read what Java reads", async () => {
  const random = randomSource(2);
  const { pick } = random;
  const date = () =>
    pick([
      "yyyy-MM-dd",
      "d/M/uuuu",
      "MM.dd.yy",
      "yyyyMMdd",
      "ddMMyyyy",
      "EEE, d MMM y",
      "EEEE MMMM ppd yyyy",
      "yyyy-DDD",
      "yyyy D",
      "dd-LLL-yyyy",
    ]);
  const fraction = () => pick(["", ".SSS", ",S", ".SSSSSSSSS", "[.SSSSSS]", " n"]);
  const clock = () =>
    pick([
      `HH:mm:ss${fraction()}`,
      `H:m:s${fraction()}`,
      "HHmmssSSS",
      "Hmm",
      "kk:mm",
      "h:mm a",
      "a KK'h'mm",
      "HH[:mm[:ss]]",
      "HH",
    ]);
  const offset = () =>
    pick(["", "", "X", "XX", "XXX", "XXXXX", " x", " xxxx", " Z", " ZZZZZ", " O", " OOOO", " ZZZZ", " VV", "[XXX]"]);
  const cases = times(4000, () => [
    `${date()}${pick([" ", "'T'", "_"])}${clock()}${offset()}`,
    pick(ALL_ZONES),
    randomTime(random),
  ]);
  expect(cases.filter(([pattern]) => checkTimePattern(pattern, "read").error !== undefined)).toEqual([]);
  const texts = await ask(cases.map(([pattern, zone, time]) => ["write", pattern, zone, timestampToIso(time)]));
  // A year of two digits is another year, in which a day may not exist; Java moves it, and we refuse it.
  await readsAsJava(
    cases
      .map(([pattern, zone], index) => [pattern, zone, texts[index]])
      .filter(([pattern, , text]) => !(pattern.includes(".yy") && text.startsWith("02.29"))),
  );
});

test("local times in gaps and overlaps are what Java makes of them", async () => {
  const cases = ZONES.flatMap((name) => {
    const zone = IANAZone.create(name);
    return changesOf(zone).flatMap((change) =>
      [-61, -60, -30, -1, 0, 1, 30, 59, 60].map((minutes) => [
        "yyyy-MM-dd'T'HH:mm",
        name,
        iso(change + (zone.offset(change) + minutes) * 60_000).slice(0, 16),
      ]),
    );
  });
  await readsAsJava(cases);
});
