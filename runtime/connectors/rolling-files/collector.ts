// Encodes rows, and hands each run of rows for one path to its file.

import { toJson } from "../../core/values/exact-json.js";
import type { Long } from "../../core/values/long.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { Value } from "../../core/values/type.js";
import type { InPlace } from "../../formats/events/in-place.js";
import type { Collector, RowWriter } from "../../formats/writing/row-writer.js";
import type { TypedCollector } from "../../formats/writing/typed-collector.js";
import { typedCollector } from "../../formats/writing/typed-collector.js";
import type { OpenFiles } from "./open-files.js";
import type { Router } from "./router.js";

/** Rows are handed over at least this often, so that a file ends soon after it is full. */
const MOST_RUN_ROWS = 1024;

/** Holds rows as JSON, each after a comma, for a format whose file is written in one go. */
export class JsonRows implements Pick<RowWriter, keyof Collector | "take"> {
  private text = "";
  private values: Value[] = [];

  begin(): void {
    this.values = [];
  }

  add(value: Value): void {
    this.values.push(value);
  }

  end(): void {
    this.text += `,${toJson(this.values)}`;
  }

  take(): Buffer {
    const bytes = Buffer.from(this.text);
    this.text = "";
    return bytes;
  }
}

/** For a path that depends on the row's time alone. Values go straight to the format's writer. */
export class RoutingCollector implements TypedCollector {
  private readonly target: TypedCollector;
  private path = "";
  private time = 0;
  private rows = 0;
  /** The run ends after this many rows. */
  private limit = 1;

  constructor(
    private readonly encoder: Pick<RowWriter, keyof Collector | "take">,
    private readonly router: Router,
    private readonly files: OpenFiles,
  ) {
    this.target = typedCollector(encoder);
  }

  begin(time: number): void {
    this.beginIn(this.router.pathOf(time, NO_VALUES), time, time);
  }

  /** `filedBy` is the time that chose the path. */
  beginIn(path: string, filedBy: number, time: number): void {
    if (path !== this.path) {
      this.endRun();
      this.path = path;
      this.limit = 1;
    }
    this.time = filedBy;
    this.target.begin(time);
  }

  add(value: Value): void {
    this.target.add(value);
  }

  addInteger(value: Long | null): void {
    this.target.addInteger(value);
  }

  addString(value: InPlace | string | null): void {
    this.target.addString(value);
  }

  addTime(value: Timestamp | null): void {
    this.target.addTime(value);
  }

  end(): void {
    this.target.end();
    if (++this.rows >= this.limit) this.endRun();
  }

  endRun(): void {
    const { rows, path } = this;
    if (rows === 0) return;
    const bytes = this.encoder.take(false);
    this.rows = 0;
    this.files.add(path, bytes, this.time);
    // The next run fills about half of the room that is left, going by the size of these rows.
    this.limit = Math.min(MOST_RUN_ROWS, 2 * this.limit, (this.files.roomIn(path) * rows) / bytes.length / 2);
  }
}

const NO_VALUES: readonly Value[] = [];

/** For a path that depends on columns, and so is known only at the end of each row. */
export function byColumns(collector: RoutingCollector, router: Router): Collector {
  let [time, values] = [0, [] as Value[]];
  return {
    begin(own): void {
      [time, values] = [own, []];
    },
    add: (value) => void values.push(value),
    end(): void {
      const filedBy = router.timeOf(time, values);
      collector.beginIn(router.pathOf(filedBy, values), filedBy, time);
      for (const value of values) collector.add(value);
      collector.end();
    },
  };
}
