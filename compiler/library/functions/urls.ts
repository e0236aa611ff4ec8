import { URL_PART_NAMES, type UrlPart } from "../../../runtime/core/functions/urls.js";
import type { Signature } from "../../types/signature.js";
import { nullable } from "../../types/type.js";
import type { Implementation } from "../implementation.js";
import { type FunctionDefinition, viaRuntime } from "../implementation.js";
import { partial, rearranged } from "./definitions.js";

const STRING = nullable("STRING");
const ONE_TEXT: Signature = { parameters: [STRING], result: STRING };

function extracting(name: string, part: UrlPart, help: string): FunctionDefinition {
  const implement = (): Implementation => viaRuntime("decodedPartOfUrl", part);
  return { name: `url_extract_${name}`, help, signature: ONE_TEXT, nullWhen: "arguments", implement };
}

export const URL_FUNCTIONS: readonly FunctionDefinition[] = [
  partial(
    "url_decode",
    "decodeUrl",
    ONE_TEXT,
    "The text with each `%xx` decoded; a bad value if that is not UTF-8. A `+` stays",
  ),
  partial("url_encode", "encodeUrl", ONE_TEXT, "The text with `%XX` for all but ASCII letters, digits and `-._~`"),
  {
    name: "parse_url",
    help: "A part of the URL, or the value of a key in its query, as it is written; NULL if there is none",
    signature: { parameters: [STRING, STRING], optional: [STRING], result: STRING },
    validate({ constants, result, refuse }) {
      const part = String(constants[1]).toUpperCase();
      if (constants.length > 2 && part !== "QUERY") return refuse(1, "only the part 'QUERY' has keys");
      if (URL_PART_NAMES.includes(part)) return result;
      return refuse(1, "the part must be a constant that names one", `the parts are ${URL_PART_NAMES.join(", ")}`);
    },
    implement: ({ length }, _, [, part]) =>
      length > 2
        ? rearranged(viaRuntime("parameterOfUrl", null), (args) => args.toSpliced(1, 1))
        : rearranged(viaRuntime("partOfUrl", String(part).toUpperCase()), (args) => args.slice(0, 1)),
  },
  extracting("protocol", "PROTOCOL", "The scheme, such as `https`"),
  extracting("host", "HOST", "The host"),
  {
    name: "url_extract_port",
    help: "The port; NULL if none is written",
    signature: { parameters: [STRING], result: nullable("INT") },
    implement: () => viaRuntime("portOfUrl"),
  },
  extracting("path", "PATH", "The path"),
  extracting("query", "QUERY", "What follows the `?`"),
  extracting("fragment", "REF", "What follows the `#`"),
  {
    name: "url_extract_parameter",
    help: "The first value of a key in the query, in which a `+` is a space; NULL if the key is not there",
    signature: { parameters: [STRING, STRING], result: STRING },
    implement: () => viaRuntime("decodedParameterOfUrl"),
  },
];
