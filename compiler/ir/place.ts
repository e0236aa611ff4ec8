// Where in the script a part of the plan was written, so that a back end can point at what it cannot do.
import type { Span } from "../diagnostics/diagnostic.js";

/** Under a symbol, a place goes along with each copy that a rewrite makes, and stays out of the plan's JSON. */
const PLACE = Symbol("place");

type Placed = { readonly [PLACE]?: Span };

export function placed<Part extends object>(part: Part, span: Span | undefined): Part {
  return { ...part, [PLACE]: span };
}

/** Undefined for what the compiler has added, such as a promotion. */
export function placeOf(part: object): Span | undefined {
  return (part as Placed)[PLACE];
}
