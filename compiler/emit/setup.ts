import type { Type } from "../../runtime/values/type.js";
import { Block } from "./block.js";
import { type Code, code } from "./code.js";
import type { Names } from "./names.js";

/** What a generated function makes once, before its loop. */
export class Setup {
  readonly block = new Block();
  /** How many places so far can reject a row by a throw, and have no `try` around them yet. */
  rejections = 0;
  /** The stateful steps that it feeds, and their types. They are its parameters. */
  readonly operators = new Map<Code, Code>();
  private readonly made = new Map<unknown, Code>();
  private readonly compared = new Set<string>();

  constructor(readonly names: Names) {}

  /** A constant that is defined the first time its key is asked for. */
  once(key: unknown, words: readonly string[], make: () => Code): Code {
    let name = this.made.get(key);
    if (name === undefined) {
      const value = make();
      name = this.names.fresh(...words);
      this.block.add(code`const ${name} = ${value};`);
      this.made.set(key, name);
    }
    return name;
  }

  /** Whether this is not the first equality that mentions the code. */
  wasCompared({ text }: Code): boolean {
    const seen = this.compared.has(text);
    this.compared.add(text);
    return seen;
  }
}

/** A bad value gives NULL where the type allows it, and otherwise rejects the row. */
export function faultFor(subject: string, { nullable }: Pick<Type, "nullable">): Code {
  return nullable ? code`flow.orNull(${subject})` : code`flow.orReject(${subject})`;
}
