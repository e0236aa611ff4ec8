// A flow that holds a secret says so in its last line, which also reaches a shell that has only the text.
import { closeSync, fchmodSync, fstatSync, openSync, writeFileSync } from "node:fs";

export const SECRET_NOTICE = "// This file holds a web address that may be a secret. Keep it from other users.\n";
const PRIVATE = 0o700;

/** Writes a flow or a job. */
export function writeProgramFile(path: string, text: string): void {
  const isSecret = text.endsWith(SECRET_NOTICE);
  const fd = openSync(path, "w", isSecret ? PRIVATE : text.startsWith("#!") ? 0o755 : 0o644);
  try {
    // A file that is replaced would keep its mode.
    if (isSecret && fstatSync(fd).isFile()) fchmodSync(fd, PRIVATE);
    writeFileSync(fd, text);
  } finally {
    closeSync(fd);
  }
}
