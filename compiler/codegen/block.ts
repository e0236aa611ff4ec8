import { type Code, code } from "./code.js";

/** Statements at one level of indentation. A nested block can still be added to after later statements are. */
export class Block {
  private readonly items: (Code | Block)[] = [];

  add(...statements: readonly Code[]): void {
    this.items.push(...statements);
  }

  /** Adds `opening`, an indented block and `closing`. */
  nest(opening: Code, closing: Code = code`}`, inner: Block = new Block()): Block {
    this.items.push(opening, inner, closing);
    return inner;
  }

  /** Adds an `if` with an `else`, and gives their blocks. */
  branch(condition: Code): [then: Block, otherwise: Block] {
    const blocks: [Block, Block] = [new Block(), new Block()];
    this.items.push(code`if (${condition}) {`, blocks[0], code`} else {`, blocks[1], code`}`);
    return blocks;
  }

  /** Adds another block's statements at this level. */
  append(other: Block): void {
    for (const item of other.items) this.items.push(item);
  }

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  render(indent: string = ""): string {
    const line = ({ text }: Code): string => `${indent}${text.replaceAll("\n", `\n${indent}`)}\n`;
    return this.items.map((item) => (item instanceof Block ? item.render(`${indent}  `) : line(item))).join("");
  }
}
