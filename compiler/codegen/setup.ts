import type { Type } from "../../runtime/core/values/type.js";
import { Block } from "./block.js";
import { type Code, code } from "./code.js";
import type { Names } from "./names.js";

type Parameter = readonly [name: Code, type: Code];

export const FLOW_PARAMETER: Parameter = [code`flow`, code`FlowContext`];

/** The constants that a generated function makes once, before its loop. */
export class Setup {
  readonly block = new Block();
  /** For what is declared inside the function. */
  readonly names: Names;
  /** How many places so far can reject a row by a throw, and have no `try` around them yet. */
  rejections = 0;
  /** The stateful steps that it feeds, and their types. They are its parameters. */
  readonly operators = new Map<Code, Code>();
  private readonly made = new Map<unknown, Code>();
  private readonly compared = new Set<string>();

  constructor(outer: Names) {
    this.names = outer.inner();
  }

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

  /** The name of a Fault. If it rejects rows, this use of it is counted, so that a `try` is put around it. */
  fault(key: unknown, words: readonly string[], subject: string, type: Pick<Type, "nullable">): Code {
    if (!type.nullable) this.rejections++;
    return this.once(key, words, () => faultFor(subject, type));
  }

  /** Wraps the block in a function, and gives the call of it. `first` are its parameters before the operators. */
  finish(name: Code, first: readonly Parameter[], result: Code, functions: Block): Code {
    const parameters = [...first, ...this.operators];
    const declared = parameters.map(([parameter, type]) => code`${parameter}: ${type}`);
    functions.nest(code`function ${name}(${declared}): ${result} {`, code`}\n`, this.block);
    return code`${name}(${parameters.map(([parameter]) => parameter)})`;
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
