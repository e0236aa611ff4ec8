// Which file a row belongs in.

import { createHash } from "node:crypto";
import { SpecError } from "../../api/specs/syntax.js";
import { DAY, MAX_MILLIS } from "../../core/calendar/civil.js";
import type { Zone } from "../../core/calendar/zone.js";
import { UTC, zoneNamed } from "../../core/calendar/zone.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import { millisOf } from "../../core/values/timestamp.js";
import { scalarText, valueToJson } from "../../core/values/to-json.js";
import type { Type, Value } from "../../core/values/type.js";
import { typeName } from "../../core/values/type.js";
import type { OutputColumn } from "../../formats/writing/row-writer.js";
import { placeOfColumn } from "../common/delivery/columns.js";
import type { PathPattern } from "./path-pattern.js";
import type { RollingFilesSpec } from "./spec.js";

/** Hive's name for NULL in a path, which Spark, Athena and DuckDB read as that. */
const NO_VALUE = "__HIVE_DEFAULT_PARTITION__";
const LONGEST_VALUE = 100;
/** A name has at most 255 bytes, and a file's may yet be given a number. */
const LONGEST_NAME = 220;
const HASH_DIGITS = 16;
const MOST_PERIODS = 4096;

/** The texts around the columns of a path, with the time filled in. */
type Period = readonly string[];

export class Router {
  /** The places of the columns that the path needs. With none, a row's time alone decides. */
  readonly places: readonly number[];
  private readonly columns: readonly { readonly place: number; readonly type: Type }[];
  private readonly timeColumn: { readonly place: number; readonly isDate: boolean } | undefined;
  private readonly zone: Zone;
  private readonly periods = new Map<number, Period>();

  /** Throws a SpecError if the spec names a column that the output lacks. */
  constructor(
    private readonly pattern: PathPattern,
    { timezone, timeColumn }: RollingFilesSpec,
    columns: readonly OutputColumn[],
  ) {
    const find = (option: string, name: string): { place: number; type: Type } => {
      const place = placeOfColumn(option, name, columns);
      return { place, type: (columns[place] as OutputColumn).type };
    };
    this.columns = pattern.pieces.flatMap((piece) => ("column" in piece ? find("path", piece.column) : []));
    const time = timeColumn === undefined ? undefined : find("timeColumn", timeColumn);
    if (time !== undefined && time.type.kind !== "TIMESTAMP" && time.type.kind !== "DATE")
      throw new SpecError(
        `timeColumn= names ${timeColumn}, which is ${typeName(time.type)}, and not TIMESTAMP or DATE`,
      );
    this.timeColumn = time && { place: time.place, isDate: time.type.kind === "DATE" };
    this.places = [...this.columns, ...(time ? [time] : [])].map(({ place }) => place);
    // A date has no zone.
    this.zone = timezone === undefined || this.timeColumn?.isDate ? UTC : zoneNamed(timezone);
  }

  /** The time by which a row is filed. If its `timeColumn` is NULL, that is the row's own. */
  timeOf(time: number, values: readonly Value[]): number {
    const { timeColumn } = this;
    const value = timeColumn && values[timeColumn.place];
    if (value === undefined || value === null) return time;
    return timeColumn?.isDate ? (value as number) * DAY : millisOf(value as Timestamp);
  }

  /** Below the pattern's root. */
  pathOf(time: number, values: readonly Value[]): string {
    const period = this.periodOf(time);
    let path = period[0] as string;
    for (const [index, { place, type }] of this.columns.entries())
      path += segmentOf(values[place] as Value, type) + period[index + 1];
    return path.length * 3 > LONGEST_NAME ? this.withShortNames(path) : path;
  }

  private withShortNames(path: string): string {
    const { ending } = this.pattern;
    const names = path.slice(0, path.length - ending.length).split("/");
    return names.map((name) => cut(name, LONGEST_NAME - ending.length)).join("/") + ending;
  }

  isSamePeriod(a: number, b: number): boolean {
    return this.periodOf(a).join("/") === this.periodOf(b).join("/");
  }

  private periodOf(time: number): Period {
    const { tick, pieces } = this.pattern;
    const local = tick === undefined ? 0 : Math.floor((time + this.zone.offsetAt(time)) / tick) * tick;
    let period = this.periods.get(local);
    if (period === undefined) {
      const date = new Date(Math.max(-MAX_MILLIS, Math.min(local, MAX_MILLIS)));
      const texts = [""];
      for (const piece of pieces) {
        if ("column" in piece) texts.push("");
        else texts[texts.length - 1] += "text" in piece ? piece.text : piece.time(date);
      }
      if (this.periods.size >= MOST_PERIODS) this.periods.clear();
      period = texts;
      this.periods.set(local, period);
    }
    return period;
  }
}

/** A value as a part of a name. It can neither leave its folder nor hide its file. */
function segmentOf(value: Value, type: Type): string {
  if (value === null || value === "") return NO_VALUE;
  const text = type.kind === "STRING" || !Array.isArray(value) ? scalarText(value, type) : valueToJson(value, type);
  if (text.length <= LONGEST_VALUE && /^[a-z\d][\w.-]*$/i.test(text)) return text;
  const escaped = encodeURIComponent(text.toWellFormed()).replace(
    /^[._]|[!'()*~]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return cut(escaped, LONGEST_VALUE);
}

/** A text of more bytes is given its hash in place of its end, so that it still differs from others. */
function cut(text: string, most: number): string {
  if (Buffer.byteLength(text) <= most) return text;
  const start = Buffer.from(text)
    .toString("utf8", 0, most - HASH_DIGITS - 1)
    .replace(/%.?$|\ufffd$/, "");
  return `${start}-${createHash("sha256").update(text).digest("hex").slice(0, HASH_DIGITS)}`;
}
