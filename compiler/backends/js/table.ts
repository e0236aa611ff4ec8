import type { Block } from "../../codegen/block.js";
import { binary, type Code, code, conditional, data } from "../../codegen/code.js";
import { Names } from "../../codegen/names.js";
import { fieldType } from "../../codegen/stored-values.js";
import type { Column } from "../../ir/plan.js";
import type { ProgramContext } from "./context.js";

export interface TableField {
  readonly words: readonly string[];
  readonly type: Code;
  /** The field is a STRING, and is kept in a TextColumn rather than an array. */
  readonly isText?: boolean;
  /** The name by which it is saved. */
  readonly saved: string;
  /** Copies a value that changes in place. */
  readonly copy?: Code;
}

/** One field at one slot. */
export interface Place {
  readonly value: Code;
  /** For a TextColumn: the same, or an InPlace. */
  readonly inPlace?: Code | undefined;
}

/** A column that a rewrite has added is named for the property of the event that it carries. */
export function savedName({ id, name }: Column, { meaning }: ProgramContext): string {
  return meaning.columns[id] ?? name;
}

/** The state of a step: an array for each field, indexed by slots that the runtime hands out. */
export class Table {
  private readonly properties: readonly Code[];

  constructor(
    /** The table's name, both in the function that makes the step and in that function's result. */
    readonly name: Code,
    private readonly fields: readonly TableField[],
  ) {
    const own = new Names();
    this.properties = fields.map(({ words }) => own.fresh(...words));
  }

  /** A field for each column. */
  static of(name: Code, columns: readonly Column[], context: ProgramContext): Table {
    return new Table(
      name,
      columns.map((column) => ({ words: [column.name], ...fieldType(column.type), saved: savedName(column, context) })),
    );
  }

  /** The property by which the operator gets its Columns, to save them. */
  handOver(): Code {
    const columns = this.fields.map(({ saved, copy }, index) => [saved, this.column(index), copy ?? []].flat());
    return code`${this.name}: ${data(columns)},`;
  }

  /** Declares it as a member of an interface, and as a constant. */
  declare(members: Block, setup: Block): void {
    const types = members.nest(code`${this.name}: {`, code`};`);
    const values = setup.nest(code`const ${this.name} = {`, code`};`);
    for (const [index, { type, isText }] of this.fields.entries()) {
      const whole = isText ? code`TextColumn<${type}>` : code`Array<${type}>`;
      types.add(code`${this.properties[index] as Code}: ${whole};`);
      values.add(
        code`${this.properties[index] as Code}: ${isText ? code`new ${whole}(flow.memory)` : code`[] as ${whole}`},`,
      );
    }
  }

  /** In every method, `owner` is the step through which code outside the step reaches the table. */
  column(index: number, owner?: Code): Code {
    const table = owner === undefined ? this.name : code`${owner}.${this.name}`;
    return code`${table}.${this.properties[index] as Code}`;
  }

  /** One field at the slot. */
  fieldAt(index: number, slot: Code, owner?: Code): Place {
    const column = this.column(index, owner);
    return this.fields[index]?.isText
      ? { value: code`${column}.get(${slot})`, inPlace: code`${column}.inPlace(${slot})` }
      : { value: code`${column}[${slot}]` };
  }

  /** Each field at the slot. */
  at(slot: Code, owner?: Code): Place[] {
    return this.fields.map((_, index) => this.fieldAt(index, slot, owner));
  }

  /** `at`, for a slot that is negative if there is no row. */
  atOrNull(slot: Code, owner?: Code): Place[] {
    const orNull = (value: Code): Code => conditional(binary(slot, "<", 0), null, value);
    return this.at(slot, owner).map(({ value, inPlace }) => ({
      value: orNull(value),
      inPlace: inPlace && orNull(inPlace),
    }));
  }

  /** Adds the statements that read every field, or `only` some, at the first `count` of the slots, and add to `read`. */
  emitPrefetch(slots: Code, block: Block, only?: ReadonlySet<number>): void {
    for (const [index, { isText }] of this.fields.entries()) {
      if (only?.has(index) === false) continue;
      const column = this.column(index);
      if (isText) block.add(code`read += ${column}.prefetch(${slots}, count);`);
      else block.add(code`for (let at = 0; at < count; at++) read += Number(!${column}[${slots}[at]]);`);
    }
  }

  /** The statement that sets one field. */
  assign(index: number, slot: Code, value: Code, owner?: Code): Code {
    const column = this.column(index, owner);
    return this.fields[index]?.isText ? code`${column}.set(${slot}, ${value});` : code`${column}[${slot}] = ${value};`;
  }

  /** `store` for values that are compared far more often than they are read. */
  storeKeys(slot: Code, values: readonly Code[], owner?: Code): Code[] {
    return values.map((value, index) =>
      this.fields[index]?.isText
        ? code`${this.column(index, owner)}.setKey(${slot}, ${value});`
        : this.assign(index, slot, value, owner),
    );
  }

  store(slot: Code, values: readonly Code[], owner?: Code): Code[] {
    return values.map((value, index) => this.assign(index, slot, value, owner));
  }
}
