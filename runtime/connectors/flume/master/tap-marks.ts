// A port outside the range of FROM NODE does not show that a tap is a flow's. So while a flow has such a tap, an empty
// file says so. Without it nothing is harmed, but a crashed flow's tap stays until its port is used again.
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import type { Endpoint } from "../../common/net/parameters.js";

function pathOf(node: string, { host, port }: Endpoint): string {
  const state = process.env.XDG_STATE_HOME || join(homedir(), ".local", "state");
  return join(state, "rtsqlc", "taps-v1", encodeURIComponent(`${node}@${host}:${port}`));
}

export function isMarked(node: string, tap: Endpoint): boolean {
  return existsSync(pathOf(node, tap));
}

export function setMark(node: string, tap: Endpoint, marked: boolean): void {
  const path = pathOf(node, tap);
  try {
    if (marked) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, "");
    } else {
      rmSync(path, { force: true });
    }
  } catch {
    // A flow may run where it can write nothing.
  }
}
