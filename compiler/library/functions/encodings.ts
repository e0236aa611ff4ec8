// Hashes, hexadecimal and base64. Where they need bytes, they take a text's UTF-8.
import { hexInCapitals } from "../../../runtime/core/functions/encodings.js";
import type { Type } from "../../../runtime/core/values/type.js";
import type { RuntimeName } from "../../codegen/code.js";
import { call } from "../../codegen/code.js";
import { quoteString } from "../../parse/words.js";
import type { Pattern } from "../../types/signature.js";
import { nullable } from "../../types/type.js";
import {
  type Callable,
  type CallValidation,
  type FunctionDefinition,
  fallible,
  type Implementation,
  viaRuntime,
} from "../implementation.js";
import { after, firstIs, overloaded, partial, rearranged, total } from "./definitions.js";

const STRING = nullable("STRING");
const BINARY = nullable("BINARY");
const INT = nullable("INT");

const ENCODINGS: Readonly<Record<string, { encode: RuntimeName; decode: RuntimeName }>> = {
  hex: { encode: "bytesToHex", decode: "hexToBytes" },
  base64: { encode: "bytesToBase64", decode: "base64ToBytes" },
};

/** A function of BINARY, which takes a STRING too. */
function ofBytes(definition: FunctionDefinition, ofText?: Implementation): FunctionDefinition {
  const { signature, implement } = definition;
  return overloaded(definition, (types) => !firstIs("BINARY", "NULL")(types), {
    ...definition,
    signature: { ...signature, parameters: signature.parameters.with(0, STRING) },
    implement: (...use) => ofText ?? after(viaRuntime("encodeUtf8"), implement(...use)),
  });
}

function hashing(name: string, title: string): FunctionDefinition {
  const definition: FunctionDefinition = {
    name,
    help: `The ${title} hash, in hexadecimal`,
    signature: { parameters: [BINARY], result: STRING },
    nullWhen: "arguments",
    implement: () => viaRuntime("hashOfBytes", name),
  };
  return ofBytes(definition, viaRuntime("hashOfText", name));
}

/** The second argument must be one of the names, in any letter case. */
function oneOf(names: readonly string[]): Callable["validate"] {
  return ({ constants, result, refuse }: CallValidation): Type | undefined =>
    constants.length < 2 || names.includes(String(constants[1]).toLowerCase())
      ? result
      : refuse(1, `the encoding must be ${names.map(quoteString).join(" or ")}`);
}

function firstOnly(implementation: Implementation): Implementation {
  return rearranged(implementation, (args) => args.slice(0, 1));
}

function coding(name: "encode" | "decode", from: Pattern, result: Pattern, help: string): FunctionDefinition {
  return {
    name,
    help,
    signature: { parameters: [from, STRING], result },
    validate: oneOf(Object.keys(ENCODINGS)),
    implement: (_types, _result, [, encoding]) =>
      firstOnly(fallible(ENCODINGS[String(encoding).toLowerCase()]?.[name] as RuntimeName)),
  };
}

/** `hex` writes capitals, and `to_hex` does not. */
function hexadecimal(
  name: string,
  help: string,
  written: (digits: Implementation) => Implementation,
): FunctionDefinition {
  const signature = { parameters: [BINARY], result: STRING };
  const ofNumber = (type: Type, bits: number): Omit<Callable, "name"> => ({
    signature: { parameters: [type], result: STRING },
    nullWhen: "arguments",
    implement: () => written(viaRuntime("integerToHex", bits)),
  });
  const ofOthers = ofBytes({ name, help, signature, implement: () => written(fallible("bytesToHex")) });
  const ofLongs = overloaded(ofOthers, firstIs("BIGINT"), ofNumber(nullable("BIGINT"), 64));
  return overloaded(ofLongs, firstIs("INT"), ofNumber(INT, name === "hex" ? 64 : 32));
}

function inCapitals(digits: Implementation): Implementation {
  return {
    fails: digits.fails,
    emit: (args, site) => call("hexInCapitals", digits.emit(args, site)),
    evaluate: (args, fault) => hexInCapitals(digits.evaluate?.(args, fault) as string | undefined),
  };
}

const TO_UTF8 = {
  signature: { parameters: [STRING], result: BINARY },
  implement: () => firstOnly(viaRuntime("encodeUtf8")),
};
const FROM_UTF8 = {
  signature: { parameters: [BINARY], result: STRING },
  implement: () => firstOnly(fallible("binaryToString")),
};

function converting(name: string, help: string, { signature, implement }: Omit<Callable, "name">): FunctionDefinition {
  const parameters = [...signature.parameters, STRING];
  return { name, help, signature: { ...signature, parameters }, validate: oneOf(["utf8", "utf-8"]), implement };
}

const hasOne = (types: readonly Type[]): boolean => types.length === 1;

export const ENCODING_FUNCTIONS: readonly FunctionDefinition[] = [
  total(
    "md5",
    "md5OfText",
    { parameters: [STRING], result: STRING },
    "The MD5 hash of the text's UTF-8, in hexadecimal",
  ),
  hashing("sha1", "SHA-1"),
  hashing("sha256", "SHA-256"),
  hashing("sha512", "SHA-512"),
  ofBytes(total("octet_length", "byteCount", { parameters: [BINARY], result: INT }, "The number of bytes")),
  hexadecimal("to_hex", "An integer, or bytes, in hexadecimal", (digits) => digits),
  hexadecimal("hex", "As `to_hex`, in capitals", inCapitals),
  partial(
    "unhex",
    "hexToBytes",
    { parameters: [STRING], result: BINARY },
    "The bytes that hexadecimal text stands for",
  ),
  ofBytes(
    partial("to_base64", "bytesToBase64", { parameters: [BINARY], result: STRING }, "The bytes in base64, on one line"),
  ),
  partial(
    "from_base64",
    "base64ToBytes",
    { parameters: [STRING], result: BINARY },
    "The bytes that base64 stands for, in either alphabet, with or without padding",
  ),
  overloaded(
    ofBytes(
      coding("encode", BINARY, STRING, "The bytes as text in `'hex'` or `'base64'`; with no encoding, as `str2bin`"),
    ),
    hasOne,
    TO_UTF8,
  ),
  overloaded(
    coding(
      "decode",
      STRING,
      BINARY,
      "The bytes that text in `'hex'` or `'base64'` stands for; with no encoding, as `bin2str`",
    ),
    hasOne,
    FROM_UTF8,
  ),
  converting("convert_to", "As `str2bin`", TO_UTF8),
  converting("convert_from", "As `bin2str`", FROM_UTF8),
];
