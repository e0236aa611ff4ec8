import type { Type } from "../../runtime/core/values/type.js";
import type { Block } from "./block.js";
import { type Code, call, code, isSimple } from "./code.js";
import type { Setup } from "./setup.js";
import { typeOf } from "./types.js";

/** Some of a row's columns. Each method gives undefined for any other. */
export interface OwnColumns {
  column(id: number, row: Row): Code | undefined;
  /** A STRING column as a string or an InPlace, so that it need not be decoded. */
  inPlace?(id: number, row: Row): Code | undefined;
}

/** Where a row's values come from. Each is asked for only when the code first needs it. */
export interface RowSource extends Required<OwnColumns> {
  column(id: number, row: Row): Code;
  /** A Timestamp. */
  timestamp(row: Row): Code;
  /** The row's time in whole milliseconds. */
  millis(row: Row): Code;
  clock(): Code;
}

/** A place in the code that handles one row, and what has been calculated by then. */
export class Row {
  private readonly known = new Map<unknown, Code>();

  constructor(
    readonly setup: Setup,
    readonly source: RowSource,
    readonly block: Block,
    /** The statement that gives up on this row. */
    readonly exit: Code,
    private readonly parent?: Row,
  ) {}

  /** A row for an inner block: it sees what is known here, and keeps what it learns to itself. */
  within(block: Block, exit: Code = this.exit): Row {
    return new Row(this.setup, this.source, block, exit, this);
  }

  /** A row in the same block that has more columns. */
  adding(more: OwnColumns): Row {
    const { source } = this;
    const column = (id: number, row: Row): Code => more.column(id, row) ?? source.column(id, row);
    const inPlace = (id: number, row: Row): Code | undefined => more.inPlace?.(id, row) ?? source.inPlace(id, row);
    return new Row(this.setup, { ...source, column, inPlace }, this.block, this.exit, this);
  }

  /** A row in the same block that has another time. */
  retimed(timestamp: Code, millis: Code): Row {
    const row = this.within(this.block);
    row.known.set("timestamp", timestamp).set("millis", millis);
    return row;
  }

  recall(key: unknown): Code | undefined {
    return this.known.get(key) ?? this.parent?.recall(key);
  }

  once(key: unknown, make: () => Code): Code {
    const value = this.recall(key) ?? make();
    this.known.set(key, value);
    return value;
  }

  define(words: readonly string[], value: Code, type?: Type): Code {
    const name = this.setup.names.fresh(...words);
    this.block.add(
      type === undefined ? code`const ${name} = ${value};` : code`const ${name}: ${typeOf(type)} = ${value};`,
    );
    return name;
  }

  /** `define`, unless the value is already a name or a literal. */
  named(words: readonly string[], value: Code): Code {
    return isSimple(value) ? value : this.define(words, value);
  }

  exitIf(condition: Code): void {
    this.block.add(code`if (${condition}) ${this.exit};`);
  }

  column(id: number): Code {
    return this.once(id, () => {
      const held = this.recall(`${id} in place`);
      return held === undefined ? this.source.column(id, this) : this.define([held.text, "text"], call("textIn", held));
    });
  }

  /** `column`, for a use that can take an InPlace instead of a string. */
  columnInPlace(id: number, find = (): Code | undefined => this.source.inPlace(id, this)): Code {
    const held = this.recall(id) ?? this.recall(`${id} in place`) ?? find();
    return held === undefined ? this.column(id) : this.once(`${id} in place`, () => held);
  }

  timestamp(): Code {
    return this.once("timestamp", () => this.source.timestamp(this));
  }

  millis(): Code {
    return this.once("millis", () => this.source.millis(this));
  }
}
