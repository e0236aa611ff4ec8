// A save stops the flow only to copy its values. The copies go into blocks that are used again, since taking fresh
// memory from the system made the pause several times as long.
import type { Copier, GrowingSeries, Series } from "../operators/collections/copier.js";

const BLOCK_BITS = 12;
const BLOCK = 1 << BLOCK_BITS;

class Pool<Block> {
  private free: Block[] = [];
  private taken: Block[] = [];

  constructor(private readonly make: () => Block) {}

  take(): Block {
    const block = this.free.pop() ?? this.make();
    this.taken.push(block);
    return block;
  }

  /** Takes back all that are out, and lets go of those that were not needed. */
  reset(): readonly Block[] {
    [this.free, this.taken] = [this.taken, []];
    return this.free;
  }
}

/** Lists are reused by their order, since each checkpoint asks for them in the same order. */
class Lists<List extends Int32Array | Float64Array> {
  private readonly lists: List[] = [];
  private taken = 0;

  constructor(private readonly make: (length: number) => List) {}

  take(length: number): List {
    const list = this.lists[this.taken];
    const fitting = list !== undefined && list.length >= length ? list : this.make(2 * length);
    this.lists[this.taken++] = fitting;
    return fitting.subarray(0, length) as List;
  }

  reset(): void {
    this.taken = 0;
  }
}

export class BlockCopier implements Copier {
  readonly numberBlocks = new Pool(() => new Float64Array(BLOCK));
  readonly otherBlocks = new Pool((): unknown[] => new Array(BLOCK).fill(null));
  private readonly slotLists = new Lists((length) => new Int32Array(length));
  private readonly numberLists = new Lists((length) => new Float64Array(length));
  private scratch = new Float64Array(0);

  slots(length: number): Int32Array {
    return this.slotLists.take(length);
  }

  numbers(length: number): Float64Array {
    return this.numberLists.take(length);
  }

  pickNumbers(values: readonly number[], slots: Int32Array): Series<number> {
    if (this.scratch.length < values.length) this.scratch = new Float64Array(2 * values.length);
    const [all, picked] = [this.scratch, this.numbers(slots.length)];
    all.set(values);
    for (let at = 0; at < slots.length; at++) picked[at] = all[slots[at] as number] as number;
    return picked;
  }

  series<T>(): GrowingSeries<T> {
    return new Copy<T>(this);
  }

  pick<T>(values: readonly T[], slots: ArrayLike<number>): Series<T> {
    const copy = new Copy<T>(this);
    for (let index = 0; index < slots.length; index = copy.length) copy.pickSome(values, slots, index);
    return copy;
  }

  /** Called when the copies have been written, so that their memory can be used again. */
  reset(): void {
    this.slotLists.reset();
    this.numberLists.reset();
    this.numberBlocks.reset();
    for (const block of this.otherBlocks.reset()) block.fill(null);
  }
}

class Copy<T> implements GrowingSeries<T> {
  length = 0;
  private readonly blocks: (Float64Array | unknown[])[] = [];
  /** The last block: the first of these while it holds only numbers. */
  private numbers: Float64Array | undefined = undefined;
  private others: unknown[] = [];

  constructor(private readonly pools: BlockCopier) {}

  at(index: number): T | undefined {
    return this.blocks[index >> BLOCK_BITS]?.[index & (BLOCK - 1)] as T;
  }

  push(value: T): void {
    const at = this.length++ & (BLOCK - 1);
    if (at === 0) {
      this.numbers = typeof value === "number" ? this.pools.numberBlocks.take() : undefined;
      this.blocks.push(this.numbers ?? this.takeOthers());
    }
    if (this.numbers !== undefined && typeof value !== "number") this.widen(this.numbers, at);
    if (this.numbers === undefined) this.others[at] = value;
    else this.numbers[at] = value as number;
  }

  /** Up to the end of a block, or a value of another kind. */
  pickSome(values: readonly T[], slots: ArrayLike<number>, start: number): void {
    // With brackets, code that all columns share would have V8 turn an array of doubles into one of boxed numbers.
    this.push(values.at(slots[start] as number) as T);
    const { numbers, others } = this;
    const end = Math.min(slots.length, (start | (BLOCK - 1)) + 1);
    let index = start + 1;
    for (; index < end; index++) {
      const value = values.at(slots[index] as number);
      if (numbers === undefined) others[index & (BLOCK - 1)] = value;
      else if (typeof value === "number") numbers[index & (BLOCK - 1)] = value;
      else break;
    }
    this.length = index;
  }

  private takeOthers(): unknown[] {
    this.others = this.pools.otherBlocks.take();
    return this.others;
  }

  private widen(numbers: Float64Array, length: number): void {
    this.blocks[this.blocks.length - 1] = this.takeOthers();
    for (let at = 0; at < length; at++) this.others[at] = numbers[at];
    this.numbers = undefined;
  }
}
