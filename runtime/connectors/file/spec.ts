import type { OutputFormat } from "../../formats/registry.js";
/** The path may be a glob. */
export type FileSpec =
  { readonly kind: "file"; readonly path: string } | { readonly kind: "stdin"; readonly live: boolean };

export type LocalSinkSpec = { readonly format?: OutputFormat } & (
  | { readonly kind: "console" | "null" }
  | { readonly kind: "file"; readonly path: string }
);
