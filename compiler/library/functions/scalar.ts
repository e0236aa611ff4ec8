import { variable } from "../../types/signature.js";
import { nullable } from "../../types/type.js";
import { arithmetic } from "../arithmetic.js";
import { type FunctionDefinition, fallible, viaRuntime } from "../implementation.js";
import { firstIs, overloaded } from "./definitions.js";
import { SIZE } from "./list.js";

const NUMBER = variable("a", "NUMERIC");

export const SCALAR_FUNCTIONS: readonly FunctionDefinition[] = [
  overloaded(
    {
      name: "length",
      help: "The number of code points, or of a list's items",
      signature: { parameters: [nullable("STRING")], result: nullable("INT") },
      implement: () => viaRuntime("codePointCount"),
    },
    firstIs("LIST"),
    SIZE,
  ),
  {
    name: "square",
    help: "The number times itself",
    signature: { parameters: [NUMBER], result: NUMBER },
    implement: (_, result) => {
      const multiply = arithmetic("*", result);
      return {
        fails: multiply.fails,
        namesArguments: true,
        emit: (args, site) => multiply.emit([...args, ...args], site),
        evaluate: (args, fault) => multiply.evaluate?.([...args, ...args], fault),
      };
    },
  },
  {
    name: "bin2str",
    help: "The bytes read as UTF-8; a bad value if they are not",
    signature: { parameters: [nullable("BINARY")], result: nullable("STRING") },
    implement: () => fallible("binaryToString"),
  },
  {
    name: "str2bin",
    help: "The text as UTF-8 bytes",
    signature: { parameters: [nullable("STRING")], result: nullable("BINARY") },
    implement: () => viaRuntime("encodeUtf8"),
  },
];
