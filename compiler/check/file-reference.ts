import type { ReferenceOf } from "../parse/ast.js";
import type { Catalog } from "./catalog.js";
import type { Relation } from "./relation.js";

/** A file that FROM names by its path, or through a function such as `read_csv`. */
export function checkFileReference(
  reference: ReferenceOf<"file" | "function">,
  catalog: Catalog,
): Relation | undefined {
  return catalog.diagnostics.error(
    "unknown-stream",
    reference.span,
    "this names no stream",
    "define it first, with CREATE STREAM",
  );
}
