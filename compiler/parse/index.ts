import { splitAssignment } from "../../runtime/core/settings.js";
import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import {
  MAX_EXPRESSION_DEPTH,
  MAX_LIST_DEPTH,
  MAX_SCALE,
  MAX_SCRIPT_LENGTH,
  NOT_KEYS,
  PORTABLE_SCALE,
} from "../language/limits.js";
import type { Statement } from "./ast.js";
import { type ParseFailure, parse as parseStatement } from "./grammar.js";
import { lengthIn } from "./interval-text.js";
import { splitScript } from "./split.js";
import { reportSyntaxError } from "./syntax-error.js";
import { RESERVED } from "./words.js";

const LIMITS = { depth: MAX_EXPRESSION_DEPTH, listDepth: MAX_LIST_DEPTH, scale: MAX_SCALE, plainScale: PORTABLE_SCALE };

export function parse(diagnostics: Diagnostics): Statement[] {
  if (diagnostics.script.length > MAX_SCRIPT_LENGTH) {
    diagnostics.error("limit", undefined, `the script is over the limit of ${MAX_SCRIPT_LENGTH} characters`);
    return [];
  }
  return [...splitScript(diagnostics)].flatMap(({ kind, ...span }) => {
    if (kind === "command") return command(span, diagnostics) ?? [];
    return (
      (kind === "statement" ? statement(span, diagnostics) : undefined) ?? brokenDefinition(span, diagnostics) ?? []
    );
  });
}

function statement(span: Span, diagnostics: Diagnostics): Statement | undefined {
  try {
    const { formerBinding } = diagnostics.dialect;
    return parseStatement(diagnostics.textOf(span), {
      base: span.start,
      limits: LIMITS,
      reserved: RESERVED,
      formerBinding,
      lengthIn,
      notKeys: NOT_KEYS,
    });
  } catch (error) {
    if (!(error instanceof SyntaxError && "location" in error)) throw error;
    reportSyntaxError(error as ParseFailure, span, diagnostics);
    return undefined;
  }
}

function command(span: Span, diagnostics: Diagnostics): Statement | undefined {
  const [, name, rest = ""] = /^\\(\S*)(.*)$/s.exec(diagnostics.textOf(span)) ?? [];
  const assignment = name === "set" ? splitAssignment(rest) : undefined;
  if (assignment !== undefined) return { kind: "set", key: assignment[0], value: assignment[1], span };
  return diagnostics.error("syntax", span, "the only command in a script is \\set key=value");
}

function brokenDefinition(span: Span, diagnostics: Diagnostics): Statement | undefined {
  const [, quoted, word] =
    /^create\s+(?:or\s+replace\s+)?(?:temp\w*\s+)?\w+\s+(?:["`]([^"`]+)["`]|([\p{L}\p{N}_]+))/iu.exec(
      diagnostics.textOf(span),
    ) ?? [];
  const name = quoted ?? word?.toLowerCase();
  const kind = /^create\s+function/i.test(diagnostics.textOf(span)) ? "brokenFunction" : "brokenStream";
  return name === undefined ? undefined : { kind, name, span };
}
