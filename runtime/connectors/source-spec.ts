// Reads the spec of any source, and asks its descriptor about it.

import type { Permission, SourceCapabilities, SourceDescriptor, SourceOptions } from "../api/connector.js";
import type { Source } from "../api/source.js";
import type { SpecDefinition } from "../api/specs/calls.js";
import { buildSpec, define, TEXT } from "../api/specs/calls.js";
import { parseSpec } from "../api/specs/parse.js";
import { looksLikeSpec, SpecError } from "../api/specs/syntax.js";
import type { SourceSpec } from "./registry.js";
import { refuseAbsent, sourceDescriptor, sourceDescriptors } from "./registry.js";

export type { SourceSpec };
export type SourceSpecOf<Kind extends SourceSpec["kind"]> = SourceSpec & { readonly kind: Kind };
export type ListenerSpec = SourceSpec & { readonly port?: number | undefined };

const descriptors = (): SourceDescriptor<SourceSpec>[] => [...sourceDescriptors().values()];

export function sourceDefinitions(): SpecDefinition<SourceSpec>[] {
  return [
    define(["text"], { path: TEXT }, "Reads a file once", ({ path }) => fileSpec(path)),
    ...descriptors().flatMap(({ calls }) => calls),
  ];
}

export function sourceSpec(text: string): SourceSpec {
  const tree = parseSpec(text);
  if (tree.kind !== "call") throw new SpecError('a source is one name and its arguments, such as tail("app.log")');
  return buildSpec(tree, sourceDefinitions(), "source", refuseAbsent);
}

export function fileSpec(location: string): SourceSpec {
  if (location === "-" || location === "/dev/stdin") return { kind: "stdin", live: false };
  const path = location.replace(/^file:(?:\/\/(?:localhost)?)?(?=\/)/i, "");
  if (path === "") throw new SpecError("the path is empty");
  const [, scheme, authority = "", rest = ""] = /^([a-z][a-z\d+.-]+):\/\/([^/]*)(.*)$/is.exec(path) ?? [];
  if (scheme === undefined) return { kind: "file", path };
  const forms = descriptors().flatMap(({ urls }) => urls ?? []);
  const form = forms.find(({ schemes }) => schemes.includes(scheme.toLowerCase()));
  if (form !== undefined) return form.parse(scheme, authority, rest);
  // The `http` add-on listens, and reads no address.
  if (scheme.toLowerCase() !== "http") refuseAbsent(scheme);
  const known = forms.flatMap(({ schemes }) => schemes.map((each) => `${each}://`));
  throw new SpecError(
    `a file is local, or at ${known.slice(0, -1).join(", ")} or ${known.at(-1)}, and not at ${scheme}://${authority}`,
  );
}

/** What `--input` takes: a path, `-` or a source spec. */
export function inputSpec(text: string): SourceSpec {
  const isSpec = looksLikeSpec(
    text,
    descriptors().flatMap(({ bareNames }) => bareNames ?? []),
  );
  return isSpec && /^\w/.test(text) ? sourceSpec(text) : fileSpec(text);
}

export function describeSource(spec: SourceSpec): string {
  return sourceDescriptor(spec).describe(spec);
}

export function capabilitiesOf(spec: SourceSpec): SourceCapabilities {
  return sourceDescriptor(spec).capabilities(spec);
}

export function isListener(spec: SourceSpec): spec is ListenerSpec {
  return capabilitiesOf(spec).listens;
}

export function sourcePermissions(spec: SourceSpec): readonly Permission[] {
  return sourceDescriptor(spec).permissions(spec);
}

/** The commands that the source runs. */
export function commandsOf(spec: SourceSpec): (Permission & { readonly kind: "command" })[] {
  return sourcePermissions(spec).filter((permission) => permission.kind === "command");
}

/** Streams with one key share a source, which can be opened only once. Undefined if each opens its own. */
export function sharingKey(spec: SourceSpec): string | undefined {
  if (isListener(spec)) return spec.port === 0 ? undefined : describeSource(spec);
  return sourceDescriptor(spec as SourceSpec).sharingKey?.(spec);
}

/** The local files that the spec names outright. */
export function pathsOf(spec: SourceSpec): readonly string[] {
  return sourceDescriptor(spec).paths?.(spec) ?? [];
}

export function openSource(spec: SourceSpec, options: SourceOptions): Promise<Source> {
  return sourceDescriptor(spec).open(spec, options);
}
