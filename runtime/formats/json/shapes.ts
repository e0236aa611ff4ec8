// Most events of a stream have the same keys in the same order. One that has been read in full gives a shape: its text
// with the values cut out. A kernel then matches others against that, and checks only their values.
import type { EventBatch } from "../events/batch.js";
import type { Kernels } from "../simd/kernels.js";
import type { Slot } from "./key-tree.js";

const SHAPES_KEPT = 8;
/** Learning costs more than reading, so a stream of many shapes learns only one for so many events. */
const EVENTS_A_SHAPE = 256;
const SHAPES_AT_FIRST = 4 * SHAPES_KEPT;
const PLACES_A_VALUE = 3;

interface Shape {
  /** Where it is among the bytes. */
  readonly address: number;
  /** For each slot, the first of its value's places; negative if the key is missing. */
  readonly places: Int32Array;
}

export class Shapes {
  private readonly shapes: Shape[] = [];
  private patterns = { bytes: Buffer.alloc(0) };
  private readonly room: number;
  private recent = 0;
  private learned = 0;

  constructor(
    private readonly kernels: Kernels,
    private readonly slots: readonly Slot[],
  ) {
    this.room = Math.floor(kernels.patterns.capacity / SHAPES_KEPT);
  }

  /** Fills the slots, if the current event is JSON of a known shape. */
  match(events: EventBatch): boolean {
    const { kernels, shapes } = this;
    if (!kernels.batch.hold(events) || !kernels.patterns.hold(this.patterns)) return false;
    for (let left = shapes.length, index = this.recent; left > 0; left--, index = (index + 1) % shapes.length) {
      const shape = shapes[index] as Shape;
      if (kernels.run.matchShape(events.start, events.end, shape.address) === 0) continue;
      this.recent = index;
      this.fill(shape.places);
      return true;
    }
    return false;
  }

  private fill(places: Int32Array): void {
    const { slots } = this;
    const found = this.kernels.places;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index] as Slot;
      const place = places[index] as number;
      slot.start = place < 0 ? -1 : (found[place] as number);
      if (place < 0) continue;
      slot.end = found[place + 1] as number;
      slot.plain = found[place + 2] === 0;
    }
  }

  /** Whether another shape may be learned, now that there have been `count` events. */
  mayLearn(count: number): boolean {
    return this.learned < SHAPES_AT_FIRST + count / EVENTS_A_SHAPE;
  }

  /** From the current event, which has filled the slots. `values` is the start and end of each that was passed whole. */
  learn({ bytes, start, end }: EventBatch, values: readonly number[]): void {
    const index = this.learned++ % SHAPES_KEPT;
    const starts = new Map(values.flatMap((at, place) => (place % 2 === 0 ? [[at, place / 2]] : [])));
    const edges = [start, ...values, end];
    const size = edges.reduce((sum, at, place) => (place % 2 === 0 ? sum - at + 2 : sum + at), 2);
    // An object that is one column's value, and that others reach into, is not among them.
    if (size > this.room || this.slots.some((slot) => slot.start >= 0 && !starts.has(slot.start))) return;

    const kept = Math.min(index, this.shapes.length);
    const address = kept * this.room;
    const all = Buffer.concat([this.patterns.bytes], Math.max(this.patterns.bytes.length, address + size));
    let at = all.writeUInt16LE(starts.size, address);
    for (let edge = 0; edge < edges.length; edge += 2) {
      const text = bytes.subarray(edges[edge], edges[edge + 1]);
      at = all.writeUInt16LE(text.length, at);
      at += text.copy(all, at);
    }
    const places = Int32Array.from(this.slots, (slot) => PLACES_A_VALUE * (starts.get(slot.start) ?? -1));
    this.shapes[kept] = { address, places };
    this.patterns = { bytes: all };
    this.recent = kept;
  }
}
