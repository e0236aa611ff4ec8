import { createHash, timingSafeEqual } from "node:crypto";
import { readFileSync } from "node:fs";
import { attempt } from "../../runtime/core/errors.js";
import type { Settings } from "../../runtime/core/settings.js";
import { settingOf, TOKEN_FILE, TOKEN_VARIABLE } from "./settings.js";

/** The token is never a setting's value, since `\set` prints the settings. */
export function readToken(settings: Settings): string | undefined {
  const path = settingOf(settings, TOKEN_FILE);
  if (path === "") return process.env[TOKEN_VARIABLE]?.trim() || undefined;
  const token = attempt(`read the token in ${path}`, () => readFileSync(path, "utf8")).trim();
  if (token === "") throw new Error(`the token file ${path} is empty`);
  return token;
}

export function isToken(given: string, token: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}
