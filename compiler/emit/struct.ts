import type { Type } from "../../runtime/values/type.js";
import { holdsText } from "../types/type.js";
import { type Code, call, code, data } from "./code.js";
import type { ProgramContext } from "./context.js";
import { Names } from "./names.js";

export interface StructField {
  readonly words: readonly string[];
  readonly type: Code;
}

/** A generated interface, for what a stateful step keeps. */
export class Struct {
  readonly type: Code;
  private readonly properties: readonly Code[];

  constructor(words: readonly string[], fields: readonly StructField[], { names, shared }: ProgramContext) {
    const own = new Names();
    this.type = names.freshType(...words);
    this.properties = fields.map((field) => own.fresh(...field.words));
    const body = shared.block.nest(code`interface ${this.type} {`, code`}\n`);
    for (const [index, { type }] of fields.entries()) body.add(code`${this.properties[index] as Code}: ${type};`);
  }

  /** Each property of the object. */
  of(object: Code): Code[] {
    return this.properties.map((property) => code`${object}.${property}`);
  }

  make(values: readonly Code[]): Code {
    return data(Object.fromEntries(this.properties.map(({ text }, index) => [text, values[index]])));
  }
}

/** A value that is about to be put in state. */
export function kept(value: Code, type: Type): Code {
  return holdsText(type) ? call("detach", value) : value;
}
