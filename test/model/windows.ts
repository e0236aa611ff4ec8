// Aggregation and joins over whole arrays, word for word from the language's definition. A relation has `sql`,
// `columns` and `rows`; a row has a `time` and `values`, and a rolling one the time at which it `happened`.
import { calculate, compare, convert, Decimal, text, widest } from "./values.js";

const NO_ROW = Symbol("rejected");
const identity = (values, columns) =>
  JSON.stringify(
    values.map((value, index) => (value === null ? null : text(value, columns[index].type).replace(/^-0$/, "0"))),
  );

function resultOf(name, type) {
  if (type.kind === "INT" || type.kind === "BIGINT")
    return { kind: { sum: "BIGINT", avg: "DOUBLE" }[name] ?? type.kind };
  const hasMoreDigits = name === "avg" && type.kind === "PRECISE" && type.scale < 17;
  return hasMoreDigits ? { ...type, scale: Math.min(type.scale + 6, 17) } : type;
}

const happenedAt = ({ time, happened = time }) => happened;

function aggregateOf(name, values, type, canBeNull) {
  const present = values.filter((value) => value !== null);
  if (name === "count") return BigInt(present.length);
  if (present.length === 0) return null;
  if (name === "min" || name === "max") return present.toSorted(compare).at(name === "min" ? 0 : -1);
  const count = present.length;
  if (type.kind === "PRECISE")
    return Decimal.sum(...present)
      .div(name === "avg" ? count : 1)
      .toDecimalPlaces(type.scale);
  if (name === "avg" && typeof present[0] === "bigint")
    return (
      Decimal.sum(...present.map(String))
        .div(count)
        .toNumber() + 0
    );
  if (type.kind === "FLOAT" || type.kind === "DOUBLE") {
    const exact = present.reduce(
      (sum, value) => sum.add(`${value < 0 ? "-" : ""}0b${Math.abs(value).toString(2)}`),
      new Decimal(0),
    );
    const result = exact.toNumber() / (name === "avg" ? count : 1) + 0;
    return type.kind === "FLOAT" ? Math.fround(result) : result;
  }
  const total = present.reduce((sum, value) => sum + value);
  return calculate("+", total, 0n, { ...type, nullable: true }) ?? (canBeNull ? null : NO_ROW);
}

/** `keys` are indexes of columns; each call has a `name`, and the index of its `argument`, or null for `*`. */
export function aggregate(input, { keys, calls, preceding, following, buckets, continuous }) {
  const step = Math.max(1, Math.floor((preceding + following) / buckets));
  const bucketOf = ({ time }) => Math.floor(time / step) * step;
  const keyColumns = keys.map((key) => input.columns[key]);
  const types = calls.map(({ name, argument }) => {
    const type = input.columns[argument]?.type;
    return name === "count"
      ? { kind: "BIGINT", nullable: false }
      : { ...resultOf(name, type), nullable: type.nullable || preceding === 0 };
  });
  const groups = new Map();
  for (const row of input.rows) {
    const key = identity(
      keys.map((index) => row.values[index]),
      keyColumns,
    );
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  const newest = Math.max(...input.rows.map(bucketOf));
  const reach = Math.ceil((preceding + following) / step) + 1;

  let rejects = false;
  const rows = [...groups.values()].flatMap((group) => {
    const own = group.map(bucketOf);
    const candidates = continuous
      ? own.flatMap((bucket) => Array.from({ length: 2 * reach + 1 }, (_, i) => bucket + (i - reach) * step))
      : own;
    return [...new Set(candidates)].flatMap((time) => {
      const covered = group.filter((row) => time - preceding < bucketOf(row) && bucketOf(row) <= time + following);
      if (time > newest || (continuous && covered.length === 0)) return [];
      const results = calls.map(({ name, argument }, index) =>
        aggregateOf(
          name,
          covered.map(({ values }) => (argument === null ? 1 : values[argument])),
          types[index],
          types[index].nullable,
        ),
      );
      rejects ||= results.includes(NO_ROW);
      const ownBucket = (continuous ? covered : group).filter((row) => bucketOf(row) === time);
      const happened = Math.max(time, ...ownBucket.map(happenedAt));
      return results.includes(NO_ROW)
        ? []
        : [{ time, happened, values: [...keys.map((index) => group[0].values[index]), ...results] }];
    });
  });
  return { types: [...keyColumns.map(({ type }) => type), ...types], rows, rejects };
}

/** `keys` are pairs of indexes of columns. */
export function join(left, right, { keys, preceding, following }) {
  function equal(l, r, [a, b]) {
    const [leftType, rightType] = [left.columns[a].type, right.columns[b].type];
    const type = widest(leftType, rightType);
    if (l.values[a] === null || r.values[b] === null) return false;
    return compare(convert(l.values[a], leftType, type), convert(r.values[b], rightType, type)) === 0;
  }
  const [lefts, rights] = [left, right].map(({ rows }) => rows.map((row) => ({ ...row, time: happenedAt(row) })));
  return lefts.flatMap((l) =>
    rights
      .filter(
        (r) => l.time - preceding < r.time && r.time <= l.time + following && keys.every((pair) => equal(l, r, pair)),
      )
      .map((r) => ({ time: Math.max(l.time, r.time), values: [...l.values, ...r.values] })),
  );
}
