import type { Type } from "../../runtime/values/type.js";
import { holdsText } from "../types/type.js";
import type { Block } from "./block.js";
import { type Code, call, code } from "./code.js";
import { Names } from "./names.js";

export interface TableField {
  readonly words: readonly string[];
  readonly type: Code;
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
}

export function assignments(places: readonly Code[], values: readonly Code[]): Code[] {
  return places.map((place, index) => code`${place} = ${values[index] as Code};`);
}

/** A value that is about to be put in state. */
export function kept(value: Code, type: Type): Code {
  return holdsText(type) ? call("detach", value) : value;
}
