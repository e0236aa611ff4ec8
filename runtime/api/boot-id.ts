import { readFileSync } from "node:fs";
import { orNothing } from "../core/errors.js";

/** Changes each time that the machine starts. It is empty on systems other than Linux. */
export function bootId(): string {
  return orNothing(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8")) ?? "";
}
