import { expect, test } from "vitest";
import { lnPrecise, powerPrecise } from "../../../../runtime/core/functions/powers.js";
import { compare, Decimal, text } from "../../../model/values.js";
import { duckdb } from "../../../support/duckdb.js";
import { rounds, SCALED } from "../../../support/long-run.js";
import { times } from "../../../support/random.js";
import { asDuckDb, asModel, BAD, checkCalls, named, typeNamed, valuesOf } from "./calls.js";

const digitsOf = ({ below, pick }, most) => times(1 + below(most), () => pick([..."0123455599"])).join("");
const decimalOf = (random, whole, fraction) =>
  `${random.pick(["", "", "-"])}${digitsOf(random, whole)}.${digitsOf(random, fraction)}`;
const integer = (bits) => (random) =>
  random.chance(0.2)
    ? random.pick([0n, 2n ** (bits - 1n) - 1n, -(2n ** (bits - 1n)), 1n - 2n ** (bits - 1n)])
    : BigInt.asIntN(Number(bits), BigInt(random.pick(["", "-"]) + digitsOf(random, Number(bits) / 3)));
const double = (random) =>
  random.chance(0.15)
    ? random.pick([
        0,
        1,
        -1,
        0.49999999999999994,
        1.005,
        2 ** 53,
        1e21,
        1.5e-7,
        5e-324,
        Number.MAX_VALUE,
        Number.NaN,
        1 / 0,
        -1 / 0,
      ])
    : Number(decimalOf(random, random.pick([1, 3, 16]), 4));
const precise =
  (scale, whole = 25) =>
  (random) =>
    new Decimal(decimalOf(random, random.pick([1, whole]), scale + 1)).toDecimalPlaces(scale);

const MAKERS = {
  INT: integer(32n),
  BIGINT: integer(64n),
  FLOAT: (random) => Math.fround(double(random)),
  DOUBLE: double,
  "PRECISE(0)": precise(0),
  "PRECISE(3)": precise(3),
};

/** Does to any number what `operation` does to a Decimal. */
const exactly = (type, operation) =>
  asModel((value, ...rest) => {
    const { kind } = typeNamed(type);
    if (typeof value === "number" && !Number.isFinite(value)) return operation(new Decimal(value), 0n).toNumber();
    const result = operation(new Decimal(text(value, typeNamed(type))), ...rest);
    if (kind === "PRECISE") return result;
    if (typeof value === "number") {
      const nearest = kind === "FLOAT" ? Math.fround(result.toNumber()) : result.toNumber();
      return Number.isFinite(nearest) ? nearest + 0 : BAD;
    }
    const whole = BigInt(result.toFixed());
    return BigInt.asIntN(kind === "INT" ? 32 : 64, whole) === whole ? whole : BAD;
  });

const rounded = (value, digits = 0n) => {
  const places = Math.max(-400, Math.min(Number(digits), 400));
  return value.toNearest(`1e${-places}`, Decimal.ROUND_HALF_UP);
};
const atScale = (type, scale) => type.replace(/\d+/, scale);
/** Every third type under `npm test`, counted back from the last. */
const typesToTry = (types) => types.filter((_, index) => (types.length - 1 - index) % rounds(3, 1) === 0);
const each = (make) => typesToTry(Object.keys(MAKERS)).flatMap((type) => make(type, MAKERS[type]));

test("abs, floor and ceil agree with decimal.js", SCALED, () =>
  checkCalls(
    1,
    each((type, maker) =>
      ["abs", "floor", "ceil"].map((name) => ({
        call: named(name),
        types: [type],
        result: name === "abs" ? type : atScale(type, 0),
        make: (random) => [maker(random)],
        expected: exactly(type, (value) => value[name]()),
      })),
    ),
  ),
);

test("round agrees with decimal.js", SCALED, () =>
  checkCalls(
    2,
    each((type, maker) => {
      const digits = ({ chance, pick, below }) =>
        BigInt(chance(0.15) ? pick([2 ** 31 - 1, -(2 ** 31), -308, -38, -19, -18, -9, 22, 23]) : below(9) - 3);
      const common = { types: [type], make: (random) => [maker(random)] };
      return [
        { ...common, call: named("round"), result: atScale(type, 0), expected: exactly(type, rounded) },
        ...[2n, -1n].map((count) => ({
          ...common,
          call: (value) => `round(${value}, ${count})`,
          result: atScale(type, count < 0n ? 0 : count),
          expected: exactly(type, (value) => rounded(value, count)),
        })),
        {
          call: named("round"),
          types: [type, "INT"],
          constant: [type],
          result: type,
          make: (random) => [maker(random), digits(random)],
          expected: exactly(type, rounded),
        },
      ];
    }),
  ),
);

test("sqrt, ln and power of PRECISE are correctly rounded", SCALED, () => {
  const Wide = Decimal.clone({ precision: 200 });
  const finite = (value) => (value.isFinite() ? value : BAD);
  return checkCalls(
    3,
    typesToTry([0, 2, 30]).flatMap((scale) => {
      const type = `PRECISE(${scale})`;
      const exponent = (random) =>
        new Decimal(random.pick([random.below(13) - 5, decimalOf(random, 1, scale + 1), "0.5", "1.5"])).toDecimalPlaces(
          scale,
        );
      const base = (random) =>
        random.chance(0.2)
          ? new Decimal(random.pick([0, 1, -1, 0.25, 1.5, 4])).toDecimalPlaces(scale)
          : precise(scale, 6)(random);
      return [
        ...["sqrt", "ln"].map((name) => ({
          call: named(name),
          types: [type],
          result: type,
          make: (random) => [precise(scale)(random)],
          expected: asModel((value) => finite(new Wide(value)[name]())),
        })),
        {
          call: named("power"),
          types: [type, type],
          result: type,
          make: (random) => [base(random), exponent(random)],
          expected: asModel((a, b) => finite(new Wide(a).pow(b))),
        },
      ].map((use) => ({
        ...use,
        expected: (rows) =>
          use.expected(rows).map((value) => (Decimal.isDecimal(value) ? value.toDecimalPlaces(scale) : value)),
      }));
    }),
  );
});

test("PRECISE powers of any size end, and are right or refused", () => {
  const fault = { raise: (problem) => problem };
  const one = 10n ** 1000n;
  const Wide = Decimal.clone({ precision: 1008 });
  const scaled = (value) => BigInt(value.toFixed(1000).replace(".", ""));
  expect(lnPrecise(2n * one, 1000, fault)).toBe(scaled(new Wide(2).ln()));
  // (1 + 1/n)^n is within e/2n of e.
  expect((powerPrecise(one + 1n, one * one, 1000, fault) - scaled(new Wide(1).exp())) ** 2n).toBeLessThan(5n);
  expect(powerPrecise(10n, 999n, 0, fault)).toBe(10n ** 999n);
  expect(powerPrecise(10n, 1000n, 0, fault)).toContain("over 1000 digits");
  expect(powerPrecise(2n, 10n ** 9999n, 0, fault)).toContain("over 1000 digits");
  expect(powerPrecise(2n, -(10n ** 9999n), 0, fault)).toBe(0n);
  expect(powerPrecise(-1n, 10n ** 9999n + 1n, 0, fault)).toBe(-1n);
});

test("sqrt of any other number is that of its DOUBLE", SCALED, () =>
  checkCalls(
    4,
    typesToTry(["INT", "BIGINT", "FLOAT", "DOUBLE"]).map((type) => ({
      call: named("sqrt"),
      types: [type],
      result: "DOUBLE",
      make: (random) => [MAKERS[type](random)],
      expected: async (rows, types) =>
        (await asDuckDb("sqrt(abs(a0::DOUBLE))")(rows, types)).map((root, index) => (rows[index][0] < 0 ? BAD : root)),
    })),
  ),
);

test("ln and power of DOUBLE agree with DuckDB to the last digit but one", async () => {
  const numbers = [0, 1, -1, 2, -2, 10, 0.5, -0.5, 3, -5, 1e-300, 308, 309, 7.25, Number.NaN, 1 / 0, -1 / 0];
  const rows = numbers.flatMap((a) => numbers.map((b) => [a, b]));
  const theirs = await duckdb("SELECT power(a, b), CASE WHEN a > 0 THEN ln(a) END FROM t", {
    t: { columns: "a DOUBLE, b DOUBLE", rows },
  });
  const [a, b] = ["CAST(a AS DOUBLE)", "CAST(b AS DOUBLE)"];
  const ours = await valuesOf(
    `to_list('' + power(${a}, ${b}), '' + ln(${a}))`,
    rows.map((row) => row.map(String)),
  );
  const isNear = (x, y) => (x === null || y === null ? x === y : Object.is(+x, y) || Math.abs(x / y - 1) < 5e-16);
  rows.forEach(([x, y], index) => {
    const [power, ln] = theirs[index];
    // DuckDB gives NaN or Infinity where PostgreSQL has an error.
    const bad =
      (x === 0 && y < 0) || (x < 0 && Math.abs(y % 1) > 0) || (!Number.isFinite(power) && Number.isFinite(x + y));
    const wanted = [bad ? null : power, ln];
    expect(
      ours.values[index].map((value, i) => isNear(value, wanted[i])),
      `${x}, ${y}`,
    ).toEqual([true, true]);
  });
  expect((await valuesOf("to_list(power(10, -5), power(2, 53), power(2, -1))", [[]])).values).toEqual([
    [1e-5, 2 ** 53, 0.5],
  ]);
});

test("greatest, least and nullif agree with DuckDB, and for PRECISE and TIMESTAMP with a model", SCALED, () => {
  const few = (maker) => (random) => {
    const values = times(3, () => maker(random));
    return times(3, () => random.pick(values));
  };
  const makers = {
    ...MAKERS,
    STRING: ({ pick }) => pick(["", "a", "B", "😀", "\uffee"]),
    BOOLEAN: ({ chance }) => chance(0.5),
    TIMESTAMP: ({ below }) => 1_700_000_000_000_000_000n + BigInt(below(3) * 1_000_000 + below(2)),
  };
  const best = (sign) => (rows) =>
    rows.map((row) => row.filter((value) => value !== null).sort((a, b) => sign * compare(a, b))[0] ?? null);
  const models = {
    greatest: best(-1),
    least: best(1),
    nullif: (rows) => rows.map(([a, b]) => (compare(a, b) === 0 ? null : a)),
  };
  return checkCalls(
    5,
    typesToTry(["INT", "BIGINT", "DOUBLE", "PRECISE(3)", "STRING", "BOOLEAN", "TIMESTAMP"]).flatMap((type) =>
      Object.entries(models).map(([name, model]) => {
        const types = times(name === "nullif" ? 2 : 3, () => type);
        const expected = /PRECISE|TIMESTAMP/.test(type)
          ? model
          : asDuckDb(named(name)(...types.map((_, i) => `a${i}`)));
        return {
          call: named(name),
          types,
          result: type,
          make: (random) => few(makers[type])(random).slice(0, types.length),
          expected,
        };
      }),
    ),
  );
});
