import { createHash } from "node:crypto";
import type { Reply } from "../../connectors/common/net/web-server.js";
import { textReply } from "../../connectors/common/net/web-server.js";
import { printable } from "../../core/printable.js";
import { FLOW_PAGE, type Page } from "./page.js";

export function jsonReply(value: unknown): Reply {
  return { status: 200, type: "application/json", body: printable(JSON.stringify(value)) };
}

export function healthReply(trouble: string | null, warnings: readonly string[] = []): Reply {
  return trouble === null ? textReply(200, "ok") : textReply(503, [trouble, ...warnings].join("\n"));
}

/** A page holds no data, and fetches `report.json`. */
export function pageReply({ script, style }: Page = FLOW_PAGE): Reply {
  const hash = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const policy = `default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;
  const body = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>rtsql</title>
<link rel="icon" href="data:,">
<style>${style}</style>
<body>
<noscript>This page needs JavaScript. Its figures are in report.json.</noscript>
<script>${script}</script>
`;
  return { status: 200, type: "text/html; charset=utf-8", body, headers: { "content-security-policy": policy } };
}
