import type { Block } from "../../codegen/block.js";
import { type Code, code, literal } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { typeOf } from "../../codegen/types.js";
import type { Expr } from "../../ir/plan.js";
import { canBeInPlace, emitNamedValue } from "./expression.js";
import type { Operands } from "./operands.js";
import { Table, type TableField } from "./table.js";

interface Field extends TableField {
  of(operands: Operands): Code;
}

const TIME: Field = { words: ["time"], saved: "", type: code`Timestamp`, of: ({ time }) => time() };

function valueField(expr: Expr, isText: boolean): Field {
  const words = ["name" in expr ? expr.name : "value"];
  return {
    words,
    saved: "",
    type: typeOf(expr.type),
    isText,
    of: ({ inPlace, value }) => (isText ? inPlace : value)(expr),
  };
}

/** Operands that each come from a field, unless they are constants. */
function fieldOperands(read: (key: string, field: Field) => Code, constant: (expr: Expr) => Code): Operands {
  const operand = (expr: Expr, isText: boolean): Code =>
    expr.kind === "constant" ? constant(expr) : read(JSON.stringify([expr, isText]), valueField(expr, isText));
  return {
    value: (expr) => operand(expr, false),
    inPlace: (expr) => operand(expr, canBeInPlace(expr)),
    time: () => read("time", TIME),
  };
}

/** Adds a method that reads ahead. `reads` adds the statements of `Table.emitPrefetch`. */
export function emitPrefetch(block: Block, heading: Code, reads: (body: Block) => void): void {
  const body = block.nest(code`${heading} {`, code`},`);
  body.add(code`let read = 0;`);
  reads(body);
  body.add(code`return read;`);
}

/** The values of the rows that wait in an operator's Deferred, and the methods that it calls. */
export class DeferredRows {
  readonly table: Table;
  private readonly fields = new Map<string, Field>();

  /** `take` asks for every operand that adding a row needs. */
  constructor(take: (operands: Operands) => unknown) {
    const unused = (): Code => literal(0);
    const note = (key: string, field: Field): Code => {
      this.fields.set(key, field);
      return unused();
    };
    take(fieldOperands(note, unused));
    this.table = new Table(code`deferred`, [...this.fields.values()]);
  }

  /** The operands must have been calculated. */
  emitStore(operands: Operands, row: Row, step: Code): void {
    const values = [...this.fields.values()].map((field) => field.of(operands));
    if (values.length > 0) {
      const place = row.define(["place"], code`${step}.operator.deferred.count`);
      row.block.add(...this.table.storeKeys(place, values, step));
    }
  }

  /** `row` is an empty one, in which `add` adds a row to its group. `prefetch` reads at `rowGroups` and `rowSlots`. */
  emitMethods(
    block: Block,
    row: Row,
    prefetch: (body: Block) => void,
    add: (operands: Operands, hash: Code) => void,
  ): void {
    emitPrefetch(block, code`prefetch(rowGroups, rowSlots, count)`, prefetch);

    const places = this.table.at(code`rowPlace`);
    const values = new Map(
      [...this.fields].map(([key, { words }], index) => [
        key,
        row.define(words, places[index]?.inPlace ?? (places[index]?.value as Code)),
      ]),
    );
    const operands = fieldOperands(
      (key) => values.get(key) as Code,
      (expr) => emitNamedValue(expr, row),
    );
    add(operands, row.define(["hash"], code`rowHashes[rowPlace]`));
    block
      .nest(code`addDeferred(rowHashes, rowCount) {`, code`},`)
      .nest(code`for (let rowPlace = 0; rowPlace < rowCount; rowPlace++) {`, code`}`, row.block);
  }
}
