import type { Key } from "../../core/values/keys.js";
import { InPlace } from "../../formats/events/in-place.js";
import { MANY_KEYS, MOST_DEFERRED } from "../collections/deferred.js";
import { hashText } from "../collections/hashes.js";
import { TextColumn } from "../collections/text-column.js";
import type { Memory } from "../memory.js";
import type { Multisets } from "./multisets.js";
import type { ValueNumbers } from "./value-numbers.js";

/** Values that wait to be counted in a tally's multisets together, for the reason that `Deferred` gives. */
export class DeferredValues {
  /** The sum of what was read ahead. */
  read = 0;
  private count = 0;
  private readonly cells = new Int32Array(MOST_DEFERRED);
  private readonly values = new Float64Array(MOST_DEFERRED);
  /** The texts whose numbers are still to be found, with their hashes and their places among the values. */
  private textCount = 0;
  private readonly texts: TextColumn<string>;
  private readonly hashes = new Int32Array(MOST_DEFERRED);
  private readonly places = new Int32Array(MOST_DEFERRED);
  private readonly room = new Int32Array(MOST_DEFERRED);

  constructor(
    private readonly multisets: Multisets,
    private readonly numbers: ValueNumbers,
    memory: Memory,
  ) {
    this.texts = new TextColumn(memory);
  }

  push(cell: number, key: Key | InPlace): void {
    const { numbers, count } = this;
    this.cells[count] = cell;
    if ((typeof key === "string" || key instanceof InPlace) && numbers.texts.size >= MANY_KEYS) {
      this.texts.setKey(this.textCount, key);
      this.hashes[this.textCount] = hashText(this.texts.inPlace(this.textCount));
      this.places[this.textCount++] = count;
    } else this.values[count] = numbers.of(key);
    if (++this.count === MOST_DEFERRED) this.addAll();
  }

  flush(): void {
    if (this.count > 0) this.addAll();
  }

  private addAll(): void {
    const { multisets, numbers, cells, values, count } = this;
    this.count = 0;
    if (this.textCount > 0) this.numberTexts();
    this.read = multisets.prefetch(cells, values, count, this.hashes, this.room);
    for (let at = 0; at < count; at++) {
      const value = values[at] as number;
      if (multisets.add(cells[at] as number, value, 1, this.hashes[at])) numbers.hold(value);
    }
  }

  private numberTexts(): void {
    const { numbers, texts, hashes, textCount } = this;
    this.textCount = 0;
    this.read = numbers.texts.prefetch(hashes, textCount, this.room);
    for (let at = 0; at < textCount; at++)
      this.values[this.places[at] as number] = numbers.ofText(texts.inPlace(at), hashes[at] as number);
  }
}
