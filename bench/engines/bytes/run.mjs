// node run.mjs FILE...: reads the files, and does nothing with them.
import { openSync, readSync } from "node:fs";

const buffer = Buffer.allocUnsafe(1 << 18);
for (const path of process.argv.slice(2)) {
  const fd = openSync(path);
  while (readSync(fd, buffer) > 0);
}
