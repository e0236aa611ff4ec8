// The values of `--input` and `--output`.

import { asUsage, looksLikeSpec } from "../api/specs/syntax.js";
import type { SourceSpec } from "../connectors/registry.js";
import type { SinkSpec } from "../connectors/sink-spec.js";
import { outputSpec } from "../connectors/sink-spec.js";
import { inputSpec } from "../connectors/source-spec.js";
import { UsageError } from "../core/errors.js";
import type { ByStream } from "../engine/options.js";
export function parseInputs(
  values: readonly string[],
  inputs: readonly { readonly stream: string }[],
): ByStream<SourceSpec> {
  return assignments(
    "--input",
    values,
    inputs.map(({ stream }) => stream),
    inputSpec,
  );
}

export function parseOutputs(
  values: readonly string[],
  outputs: readonly { readonly name: string }[],
): ByStream<SinkSpec> {
  return assignments(
    "--output",
    values,
    outputs.map(({ name }) => name),
    outputSpec,
  );
}

/** Reads `[STREAM=]SPEC` values. One with no stream has the key `undefined`. */
function assignments<Spec>(
  option: string,
  values: readonly string[],
  streams: readonly string[],
  parse: (text: string) => Spec,
): Map<string | undefined, Spec> {
  const specs = new Map<string | undefined, Spec>();
  for (const value of values) {
    const stream = [value, value.toLowerCase()].flatMap((text) =>
      streams.filter((name) => text.startsWith(`${name}=`)),
    )[0];
    if (stream === undefined && /^[^/\\]*=/.test(value) && !looksLikeSpec(value, [])) {
      throw new UsageError(
        `${option} ${value.slice(0, value.indexOf("="))}=…: no such stream; this flow has ${[...new Set(streams)].join(", ")}`,
      );
    }
    if (specs.has(stream)) throw new UsageError(`${option} is given twice${stream ? ` for ${stream}` : ""}`);
    const text = stream === undefined ? value : value.slice(stream.length + 1);
    // A sink's spec may hold a secret, and a mistyped one does not show where.
    const shown = option === "--output" ? stream : value;
    specs.set(
      stream,
      asUsage(shown === undefined ? option : `${option} ${shown}`, () => parse(text)),
    );
  }
  return specs;
}
