import { displayWidth } from "../../runtime/core/display-width.js";
import { printable, printableLine, shorten } from "../../runtime/core/printable.js";
import { hideAddresses, maskAddresses } from "../../runtime/core/secrets.js";
import type { Diagnostic, Span } from "./diagnostic.js";

/** How much of a long line is shown on each side of the place. */
const CONTEXT = 100;

export function renderDiagnostic(diagnostic: Diagnostic, script: string, filename: string): string {
  const { severity, message, hint, span, line, column } = diagnostic;
  const place = span === undefined ? filename : `${filename}:${line}:${column}`;
  const lines = [printableLine(`${place}: ${severity}: ${hideAddresses(message)}`)];
  if (span !== undefined) lines.push(...markedLine(maskAddresses(script), span, String(line)));
  if (hint !== undefined) lines.push(printableLine(`  hint: ${hideAddresses(hint)}`));
  return lines.join("\n");
}

function markedLine(script: string, { start, end }: Span, number: string): string[] {
  const lineStart = start === 0 ? 0 : script.lastIndexOf("\n", start - 1) + 1;
  const cut = start - lineStart > CONTEXT;
  const before = shown(cut ? `…${script.slice(start - CONTEXT, start)}` : script.slice(lineStart, start));
  const rest = shorten(script.slice(start, start + CONTEXT + 1).split(/\r?\n/)[0] ?? "", CONTEXT);
  const marker = "^".repeat(Math.max(1, displayWidth(shown(rest.slice(0, end - start)))));
  return [
    `  ${number} | ${before}${shown(rest)}`,
    `  ${" ".repeat(number.length)} | ${" ".repeat(displayWidth(before))}${marker}`,
  ];
}

function shown(text: string): string {
  return printable(text.replaceAll("\t", "  ").toWellFormed());
}
