// What another thread can do with a part of a scan's file.

import type { Type, TypeKind } from "../../../runtime/core/values/type.js";
import type { Code } from "../../codegen/code.js";
import { call, cast, code } from "../../codegen/code.js";
import type { Row, RowSource } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { typeOf } from "../../codegen/types.js";
import { functionsIn } from "../../ir/graph.js";
import { keepsState } from "../../ir/node.js";
import type { Plan, PlanNode, ScanNode } from "../../ir/plan.js";
import { formatOf } from "../../library/formats/index.js";
import type { ProgramContext } from "./context.js";
import { columnsFrom, emitFilter } from "./pipeline.js";

/** How a value of some type is put in a row of numbers, and taken out again. */
interface Encoding {
  readonly width: number;
  write(encoder: Code, at: Code, value: Code): Code;
  read(decoder: Code, place: number): Code;
}

const whole = (reader: Code, value: (given: Code) => Code = (given) => given): Encoding => ({
  width: 1,
  write: (encoder, at, given) => code`${encoder}.values[${at}] = ${encoder}.whole(${value(given)});`,
  read: (decoder, place) => code`${decoder}.${reader}(${place})`,
});
const pair = (method: Code): Encoding => ({
  width: 2,
  write: (encoder, at, value) => code`${encoder}.${method}(${at}, ${value});`,
  read: (decoder, place) => code`${decoder}.${method}(${place})`,
});

const MILLIS = whole(code`number`);
const FLAG = whole(code`flag`, (value) => code`${value} === null ? null : ${value} ? 1 : 0`);
const ENCODINGS: Readonly<Partial<Record<TypeKind, Encoding>>> = {
  BOOLEAN: FLAG,
  INT: whole(code`whole`),
  BIGINT: whole(code`whole`),
  DATE: whole(code`whole`),
  PRECISE: whole(code`units`),
  FLOAT: pair(code`real`),
  DOUBLE: pair(code`real`),
  TIMESTAMP: pair(code`time`),
};
const TEXTS: readonly TypeKind[] = ["STRING", "BINARY", "JSON"];

const isEncodable = ({ kind }: Type): boolean => kind in ENCODINGS || TEXTS.includes(kind);

/** `all` is for a flow that keeps nothing, whose rows another thread can write. A user's function may keep state of its own. */
export function threadWorkOf(scan: ScanNode, plan: Plan): "all" | "decode" | undefined {
  if (scan.table || formatOf(scan.format).binary || functionsIn(plan).length > 0) return undefined;
  if (!plan.nodes.some((node) => keepsState(node) || node.kind === "lookup")) return "all";
  // Only a file is read in segments, though `--input` can give any stream one.
  if (scan.source.kind !== "file") return undefined;
  return scan.columns.every(({ id, type }) => !scan.reads.includes(id) || isEncodable(type)) ? "decode" : undefined;
}

/** The values that go from the thread that decodes an event to the one that feeds it to the steps. */
export class DecodedRow {
  /** The first place holds the event's line. */
  width = 1;
  /** The scan, and the filters and projections after it, which the decoding thread runs. */
  readonly steps: readonly PlanNode[];
  private readonly types: ReadonlyMap<number, Type>;
  private readonly places = new Map<unknown, number>();
  private readonly writes: { isEarly: boolean; write(row: Row, encoder: Code, at: Code): void }[] = [];

  constructor(
    scan: ScanNode,
    private readonly context: ProgramContext,
  ) {
    const steps: PlanNode[] = [scan];
    for (;;) {
      const [only, other] = context.readers.get((steps.at(-1) as PlanNode).id) ?? [];
      if (other !== undefined || (only?.node.kind !== "filter" && only?.node.kind !== "project")) break;
      steps.push(only.node);
    }
    this.steps = steps;
    const projected = steps.flatMap((step) =>
      step.kind === "project" ? step.projections.map(({ column }) => column) : [],
    );
    this.types = new Map(
      [...scan.columns, ...projected].filter(({ type }) => isEncodable(type)).map(({ id, type }) => [id, type]),
    );
  }

  /** Gives the code that reads a value. `isEarly`: it is needed even of an event that a filter drops. */
  add(key: unknown, encoding: Encoding, decoder: Code, value: (row: Row) => Code, isEarly: boolean = false): Code {
    const place = this.placeOf(key, encoding.width, isEarly, (row, encoder, at) => {
      row.block.add(encoding.write(encoder, at, row.named(["value"], value(row))));
    });
    return encoding.read(decoder, place);
  }

  millis(decoder: Code, isEarly: boolean = false): Code {
    return this.add("millis", MILLIS, decoder, (row) => row.millis(), isEarly);
  }

  flag(key: string, decoder: Code, value: (row: Row) => Code, isEarly: boolean): Code {
    return code`${this.add(key, FLAG, decoder, value, isEarly)} === true`;
  }

  text(key: unknown, setup: Setup, decoder: Code, value: (row: Row) => Code, isEarly: boolean = false): Code {
    const place = this.placeOf(key, 2, isEarly, (row, encoder, at) => {
      row.block.add(code`${encoder}.text(${at}, events, ${value(row)});`);
    });
    return code`${setup.once(`text at ${place}`, ["decoded text"], () => code`new DecodedText(${decoder}, ${place})`)}.inPlace(events)`;
  }

  /** For the main thread. */
  sourceFrom(setup: Setup, decoder: Code): RowSource {
    const textOf = (id: number): Code =>
      this.text(id, setup, decoder, (row) =>
        this.types.get(id)?.kind === "STRING" ? row.columnInPlace(id) : row.column(id),
      );
    const own = {
      has: (id: number): boolean => this.types.has(id),
      column: (id: number, row: Row): Code | undefined => {
        const type = this.types.get(id);
        if (type === undefined) return undefined;
        const encoding = ENCODINGS[type.kind];
        const value = encoding
          ? this.add(id, encoding, decoder, (each) => each.column(id))
          : call("textIn", textOf(id));
        return row.define(["value"], type.nullable ? value : cast(value, typeOf(type)), type);
      },
      inPlace: (id: number, row: Row): Code | undefined => {
        const type = this.types.get(id);
        if (type?.kind !== "STRING") return undefined;
        return row.define(["text"], type.nullable ? textOf(id) : cast(textOf(id), code`InPlace | string`));
      },
    };
    const timestamp = (): Code =>
      this.add("timestamp", ENCODINGS.TIMESTAMP as Encoding, decoder, (row) => row.timestamp());
    return {
      ...columnsFrom(own, this.context),
      timestamp: (row) => row.define(["timestamp"], cast(timestamp(), code`Timestamp`)),
      millis: (row) => row.define(["time"], this.millis(decoder)),
      clock: () => code`events.arrival`,
    };
  }

  /** For the decoding thread, once the main thread's code has asked for all that it needs. */
  emitWrites(row: Row, encoder: Code, keptAt: number | undefined): void {
    const begin = (): Code => row.define(["at"], code`${encoder}.add(events)`);
    const early = keptAt === undefined ? undefined : begin();
    if (early !== undefined) {
      for (const { isEarly, write } of this.writes) if (isEarly) write(row, encoder, early);
    }
    for (const step of this.steps) if (step.kind === "filter") emitFilter(step, row);
    const at = early ?? begin();
    for (const { isEarly, write } of this.writes) if (!isEarly || early === undefined) write(row, encoder, at);
    if (keptAt !== undefined) row.block.add(code`${encoder}.values[${at} + ${keptAt}] = 1;`);
  }

  /** The place of a flag that says whether the filters have kept the event. */
  addKept(): number {
    return this.placeOf("kept", 1, true, (row, encoder, at) => row.block.add(code`${encoder}.values[${at}] = 0;`));
  }

  private placeOf(
    key: unknown,
    width: number,
    isEarly: boolean,
    write: (row: Row, encoder: Code, at: Code) => unknown,
  ): number {
    const known = this.places.get(key);
    if (known !== undefined) return known;
    const place = this.width;
    this.width += width;
    this.places.set(key, place);
    this.writes.push({ isEarly, write: (row, encoder, at) => void write(row, encoder, code`${at} + ${place}`) });
    return place;
  }
}
