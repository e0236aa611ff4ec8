import { closeSync, openSync, readSync, statSync } from "node:fs";
import { writeProgramFile } from "../compiler/bundle/program-file.js";
import { attempt } from "../runtime/core/errors.js";

/** Only an earlier flow is replaced, since a slip of the hand might name the data. */
export function saveFlow(path: string, javascript: string): void {
  attempt(`write ${path}`, () => {
    const opening = javascript.slice(0, javascript.indexOf("rtsqlc"));
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isFile() && stats.size > 0 && !beginsWith(path, opening))
      throw new Error("it exists, and is not a flow");
    writeProgramFile(path, javascript);
  });
}

function beginsWith(path: string, text: string): boolean {
  const head = Buffer.alloc(Buffer.byteLength(text));
  const fd = openSync(path, "r");
  readSync(fd, head);
  closeSync(fd);
  return head.toString() === text;
}
