import { BlockList } from "node:net";
import { expect, test } from "vitest";
import { toLowerCase, toUpperCase } from "../../../../runtime/core/functions/letter-case.js";
import { findText } from "../../../../runtime/core/functions/search.js";
import { duckdb } from "../../../support/duckdb.js";
import { SCALED } from "../../../support/long-run.js";
import { randomSource, times } from "../../../support/random.js";
import { asDuckDb, asModel, BAD, checkCalls, named, valuesOf } from "./calls.js";

const textOf = ({ below, pick }, longest, marks = "aaab  ,é😀😁\n") =>
  times(below(longest + 1), () => pick([...marks])).join("");
const place = ({ below, pick, chance }) => (chance(0.1) ? pick([2 ** 31 - 1, -(2 ** 31)]) : below(12) - 4);
const texts =
  (...lengths) =>
  (random) =>
    lengths.map((longest) => textOf(random, longest));

function use(
  name,
  result,
  make,
  expected,
  types = make(randomSource(0)).map((value) => (typeof value === "string" ? "STRING" : "INT")),
) {
  const same = asDuckDb(named(name)(...types.map((_, index) => `a${index}`)));
  return { call: named(name), types, result, make, expected: expected ?? same };
}

const fromPlace = (text, start, length) =>
  [...text].filter((_, i) => i + 1 >= start && i + 1 < start + length).join("");
const partsOf = (text, delimiter) => (text === "" ? [] : delimiter === "" ? [text] : text.split(delimiter));

test("text functions agree with DuckDB", SCALED, () =>
  checkCalls(1, [
    ...["lower", "upper"].map((name) => use(name, "STRING", (random) => [textOf(random, 6, "aZ éÉİıΣσςǅᾳ𐐀𐐨1")])),
    ...["trim", "ltrim", "rtrim"].flatMap((name) => [texts(6), texts(8, 4)].map((make) => use(name, "STRING", make))),
    use("trim", "STRING", (random) => [textOf(random, 8), "x".repeat(70) + textOf(random, 4)]),
    use("md5", "STRING", texts(9)),
    use("strpos", "INT", texts(12, 2)),
    use("starts_with", "BOOLEAN", texts(4, 2)),
    use("replace", "STRING", (random) => [...texts(12, 2)(random), textOf(random, 3, "a$&😀")]),
  ]),
);

test("where DuckDB departs from PostgreSQL, they agree with a model of PostgreSQL", SCALED, () =>
  checkCalls(2, [
    use(
      "substring",
      "STRING",
      (random) => [textOf(random, 8), place(random)],
      asModel((text, start) => fromPlace(text, start, Number.POSITIVE_INFINITY)),
    ),
    use(
      "substring",
      "STRING",
      (random) => [textOf(random, 8), place(random), place(random)],
      asModel((text, start, length) => (length < 0 ? BAD : fromPlace(text, start, length))),
    ),
    use("split", "LIST<STRING>", texts(12, 2), asModel(partsOf)),
    use(
      "split_part",
      "STRING",
      (random) => [...texts(14, 2)(random), place(random)],
      asModel((text, delimiter, n) => {
        const parts = partsOf(text, delimiter);
        return n === 0 ? BAD : ((n > 0 ? parts[n - 1] : parts[parts.length + n]) ?? "");
      }),
    ),
  ]),
);

test("LIKE and ILIKE agree with DuckDB", SCALED, () => {
  const patternOf = ({ below, pick }, mark) =>
    times(below(5), () =>
      pick(["%", "%", "%", "_", "a", "a", "B", "😀", "É", `${mark}%`, `${mark}_`, mark + mark]),
    ).join("");
  const subject = (random) => textOf(random, 5, "aaaAbBé😀%_\\!\n");
  const plain = ({ pick }) => pick(["a", "a%", "%a", "%a%", "%B%", "%", "", "%\\%"]);
  const forms = [[patternOf], [plain], [patternOf, "!"], [patternOf, ""]];
  return checkCalls(
    3,
    ["LIKE", "ILIKE"].flatMap((word) =>
      forms.map(([make, mark]) => ({
        call: (text, pattern) => `${text} ${word} ${pattern}${mark === undefined ? "" : ` ESCAPE '${mark}'`}`,
        types: ["STRING", "STRING"],
        result: "BOOLEAN",
        make: (random) => [subject(random), make(random, mark ?? "\\")],
        expected: asDuckDb(`a0 ${word} a1 ESCAPE '${mark ?? "\\"}'`),
      })),
    ),
  );
});

test("in_subnet agrees with Node's BlockList", SCALED, () => {
  const v4 = ({ pick }) => times(4, () => pick([10, 10, 10, 10, 11, 0, 138, 255])).join(".");
  const v6 = (random) =>
    random.pick([
      times(8, () => random.pick(["2001", "2001", "2001", "DB8", "0"])).join(":"),
      `${random.pick(["2001", "2001:2001", "fe80", ""])}::${random.pick(["", "1", "0:1", v4(random)])}`,
    ]);
  const make = (random) => {
    const mapped = random.pick([`::ffff:${v4(random)}`, "::FFFF:a0a:a0a"]);
    const ip = random.pick([v4(random), v4(random), v6(random), v6(random), mapped]);
    const cidr = random.pick([
      `${v4(random)}/${random.below(33)}`,
      `${v6(random)}/${random.pick([random.below(40), random.below(129)])}`,
      `::ffff:${v4(random)}/${96 + random.below(33)}`,
      ip,
    ]);
    return [ip, cidr];
  };
  const family = (address) => (address.includes(":") ? "ipv6" : "ipv4");
  const isIpv4 = (address) => /^(?:::ffff:|[\d.]+$)/i.test(address);
  const model = (ip, cidr) => {
    const [base, prefix = base.includes(":") ? 128 : 32] = cidr.split("/");
    const list = new BlockList();
    list.addSubnet(base, Number(prefix), family(base));
    return isIpv4(ip) === isIpv4(base) && list.check(ip, family(ip));
  };
  return checkCalls(
    4,
    times(3, () => use("in_subnet", "BOOLEAN", make, asModel(model))),
  );
});

test("what is not an address or a subnet is a bad value", async () => {
  const addresses = [
    "-",
    "",
    "1.2.3",
    "1.2.3.4.5",
    "1.2.3.256",
    "010.0.0.1",
    "1.2.3.4:80",
    "[::1]",
    "1::2::3",
    "1..2.3",
  ];
  const subnets = ["1.2.3.4/33", "::/129", "10/8", "1.2.3.4/", "/8", "1.2.3.4/-1"];
  const rows = [...addresses.map((ip) => [ip, "0.0.0.0/0"]), ...subnets.map((cidr) => ["::1", cidr])];
  const { values, stderr } = await valuesOf("in_subnet(a, b)", [["fe80::1%eth0", "fe80::/10"], ...rows]);
  expect(values).toEqual([true, ...rows.map(() => null)]);
  expect(stderr).toContain("'-' is not an IP address");
  expect(stderr).toContain("16 bad values");
});

test("every letter changes case as in DuckDB, but for ß, which PostgreSQL leaves", async () => {
  // Later blocks gain capitals with each version of Unicode.
  const [rows] = await duckdb([
    "SELECT chr(i::INT) AS c, lower(c), upper(c) FROM range(1, 8500) t(i) WHERE i NOT IN (223, 411, 612, 7305, 7306)",
  ]);
  expect(rows.filter(([mark, lower, upper]) => toLowerCase(mark) !== lower || toUpperCase(mark) !== upper)).toEqual([]);
  expect([toUpperCase("straße"), toLowerCase("ΟΔΟΣ")]).toEqual(["STRAßE", "οδοσ"]);
});

test("a long text is found where indexOf finds it", () => {
  const random = randomSource(5);
  for (let round = 0; round < 500; round++) {
    const text = times(600, () => (random.chance(0.02) ? "b" : "a")).join("");
    const wanted = text.slice(random.below(450)).slice(0, 101 + random.below(40)) + random.pick(["", "a", "b"]);
    const from = random.below(300);
    expect(findText(text, wanted, from)).toBe(text.indexOf(wanted, from));
  }
});

const many = (count) => "a".repeat(count);

test.each([
  ["strpos(a, b)", [many(700_000), `${many(150_000)}b${many(150_000)}`], 0],
  ["length(replace(a, b, 'x'))", [many(700_000), `b${many(300_000)}`], 700_000],
  ["length(trim(a, b))", [many(500_000), `${"b".repeat(500_000)}a`], 0],
  ["a LIKE b", [many(1_000_000), `${"%a".repeat(4000)}%b%`], false],
  ["a LIKE '%a_a%a_a%a_a%a_b%'", [many(1_000_000)], false],
])("%s ends on hostile input", async (expression, row, value) => {
  expect(await valuesOf(expression, [row])).toEqual({ values: [value], stderr: "" });
});

test.each([
  ["a LIKE b", [many(1_000_000), `%${"a_".repeat(4000)}b%`], "too long for a text this long"],
  ["a LIKE b", ["a", many(10_001)], "over 10000 characters"],
  ["a LIKE b", ["a", "a\\"], "ends in its escape character"],
  ["replace(replace(replace(a, 'a', a), 'a', a), 'a', a)", [many(1000)], "over 4000000 characters"],
  ["regexp_replace(a, '', a, 'g')", [many(1_000_000)], "over 4000000 characters"],
  [`size(concat(${times(5, () => "split(a, 'a')")}))`, [many(900_000)], "over 4000000 items"],
])("%s is a bad value", async (expression, row, problem) => {
  const { values, stderr } = await valuesOf(expression, [row]);
  expect(values).toEqual([null]);
  expect(stderr).toContain(problem);
});
