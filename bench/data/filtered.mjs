import { readFileSync } from "node:fs";
import { hitsFile } from "./inputs.mjs";

/** Web hits to send to filter.sql, and how many rows it gives for them. */
export function hitsToFilter(count) {
  const lines = readFileSync(hitsFile(count), "latin1").split("\n").slice(0, -1);
  const passed = lines
    .map((line) => line.split(","))
    .filter(([, , , , code, bytes]) => code === "500" && bytes > 25_000);
  return { lines, rowsARound: passed.length };
}
