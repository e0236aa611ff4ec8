import { looksLikeSpec, parseSpec, SpecError } from "../spec-syntax.js";

export type SinkSpec = { readonly kind: "console" | "null" } | { readonly kind: "file"; readonly path: string };

/** What `--output` takes: a path, `-` or a sink spec. */
export function outputSpec(text: string): SinkSpec {
  if (text === "-" || text === "/dev/stdout") return { kind: "console" };
  if (text === "") throw new SpecError("the path is empty");
  if (!looksLikeSpec(text, ["console", "null"])) return { kind: "file", path: text };
  const { name, args } = parseSpec(text);
  if ((name === "console" || name === "null") && args.length === 0) return { kind: name };
  if (name === "text" && args.length === 1 && typeof args[0] === "string") return { kind: "file", path: args[0] };
  throw new SpecError('the sinks are console, null and text("path")');
}
