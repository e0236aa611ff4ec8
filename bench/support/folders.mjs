import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const inBench = (...names) => join(ROOT, "bench", ...names);
export const WORK = join(ROOT, ".cache/bench");
mkdirSync(WORK, { recursive: true });
