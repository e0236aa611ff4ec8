import type { Type } from "../../runtime/values/type.js";
import type { Column } from "../plan/plan.js";
import { holdsText } from "../types/type.js";
import type { Block } from "./block.js";
import { binary, type Code, call, code, conditional, data, literal } from "./code.js";
import type { ProgramContext } from "./context.js";
import { Names } from "./names.js";
import { typeOf } from "./types.js";

export interface TableField {
  readonly words: readonly string[];
  readonly type: Code;
  /** The name by which it is saved. */
  readonly saved: string;
  /** Copies a value that changes in place. */
  readonly copy?: Code;
}

/** A column that a rewrite has added is named for the property of the event that it carries. */
export function savedName({ id, name }: Column, { meaning }: ProgramContext): string {
  return meaning.columns[id] ?? name;
}

/** What a stateful step keeps: an array for each field, indexed by slots that the runtime hands out. */
export class Table {
  private readonly properties: readonly Code[];

  constructor(
    /** Its name, in the function that makes the step and in what that returns. */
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
      columns.map((column) => ({ words: [column.name], type: typeOf(column.type), saved: savedName(column, context) })),
    );
  }

  /** The property by which the operator gets its Columns, to save them. */
  handOver(): Code {
    const columns = this.fields.map(({ saved, copy }, index) =>
      [saved, code`${this.name}.${this.properties[index] as Code}`, copy ?? []].flat(),
    );
    return code`${this.name}: ${data(columns)},`;
  }

  /** Declares it as a member of an interface, and as a constant. */
  declare(members: Block, setup: Block): void {
    const types = members.nest(code`${this.name}: {`, code`};`);
    const values = setup.nest(code`const ${this.name} = {`, code`};`);
    for (const [index, { type }] of this.fields.entries()) {
      types.add(code`${this.properties[index] as Code}: Array<${type}>;`);
      values.add(code`${this.properties[index] as Code}: [] as Array<${type}>,`);
    }
  }

  /** Each field at the slot. Outside the step, the table is reached through its `owner`. */
  at(slot: Code, owner?: Code): Code[] {
    const table = owner === undefined ? this.name : code`${owner}.${this.name}`;
    return this.properties.map((property) => code`${table}.${property}[${slot}]`);
  }

  /** The same, for a slot that is negative if there is no row. */
  atOrNull(slot: Code, owner?: Code): Code[] {
    return this.at(slot, owner).map((value) => conditional(binary(slot, "<", 0), null, value));
  }
}

export function assignments(places: readonly Code[], values: readonly Code[]): Code[] {
  return places.map((place, index) => code`${place} = ${values[index] as Code};`);
}

/** One value is its own key, since each has one form; several are joined as text. */
export function keyOf(values: readonly Code[], types: readonly Type[]): Code {
  if (values.length === 0) return literal(0);
  if (values.length === 1 && types[0]?.kind !== "LIST") return values[0] as Code;
  return values.map((value) => call("keyPart", value)).reduce((key, part) => binary(key, "+", part));
}

/** A value that is about to be put in state. */
export function kept(value: Code, type: Type): Code {
  return holdsText(type) ? call("detach", value) : value;
}
