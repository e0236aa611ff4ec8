import { excerpt } from "../../../runtime/core/printable.js";
import { type JsonPath, jsonValueAt } from "../../../runtime/formats/json/json-value.js";
import { type Code, call, data } from "../../codegen/code.js";
import { nullable } from "../../types/type.js";
import type { FunctionDefinition } from "../implementation.js";

/** Each step may pass over the whole text again. */
export const MAX_JSON_STEPS = 32;
const STEP = /\.([^\s.[\]"'*?()]+)|\.("(?:[^"\\]|\\.)*")|\[ *(?:(-?\d{1,9})|("(?:[^"\\]|\\.)*")|'([^']*)') *\]/sy;
export const PATH_EXAMPLE = `a path is $ and then .key, ."any key" or [index], such as '$.peers[0].name'`;

/** The path's steps, or an error message if the text is no path. */
export function parsePath(text: string): JsonPath | string {
  if (!text.startsWith("$")) return "a JSON path begins with $";
  const steps: (string | number)[] = [];
  for (let at = 1; at < text.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const [, word, afterDot, index, inBrackets = afterDot, single] = STEP.exec(text) ?? [];
    const step = word ?? single ?? (index === undefined ? quotedKey(inBrackets) : Number(index) + 0);
    if (step === undefined) return `this JSON path cannot be read from ${excerpt(text.slice(at))} on`;
    if (steps.push(step) > MAX_JSON_STEPS) return `a JSON path has at most ${MAX_JSON_STEPS} steps`;
  }
  return steps;
}

function quotedKey(text: string | undefined): string | undefined {
  try {
    const key: string | undefined = text && JSON.parse(text);
    return key?.isWellFormed() ? key : undefined;
  } catch {
    return undefined;
  }
}

export const JSON_VALUE: FunctionDefinition = {
  name: "json_value",
  help: "The value at a constant path in JSON text, as text; NULL if there is none",
  signature: { parameters: [nullable("STRING"), nullable("STRING")], result: nullable("STRING") },
  nullWhen: "always",
  validate({ constants: [, text], result, refuse }) {
    if (typeof text !== "string") return refuse(1, "the path of json_value must be a constant string", PATH_EXAMPLE);
    const path = parsePath(text);
    return typeof path === "string" ? refuse(1, path, PATH_EXAMPLE) : result;
  },
  implement(_, __, [, text]) {
    const path = parsePath(text as string) as JsonPath;
    return {
      fails: true,
      emit: ([json], site) =>
        call(
          "jsonValueAt",
          json as Code,
          site.once(`JSON path ${text}`, [...path.map(String), "path"], () => data(path)),
          site.fault(),
        ),
      evaluate: ([json], fault) => jsonValueAt(json as string, path, fault),
    };
  },
};
