import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import xterm from "@xterm/headless";
import { expect } from "vitest";
import { compile } from "../../compiler/index.js";
import { eventually, launch } from "./programs.js";

/** A shell command in a pseudo-terminal that can be resized. `place` is a `machine()`. */
export function inTerminal(place, command, { columns = 60, rows = 12, term = "xterm" } = {}) {
  const setUp = `tty > tty.txt; stty cols ${columns} rows ${rows}`;
  const program = launch("script", ["-qefc", `${setUp}; ${command}`, "/dev/null"], {
    cwd: place.cwd,
    env: { ...place.env, TERM: term, SHELL: "/bin/sh" },
  });
  const screen = new xterm.Terminal({ cols: columns, rows, scrollback: 20_000, allowProposedApi: true });
  program.child.stdout.on("data", (bytes) => screen.write(bytes));
  const terminal = {
    program,
    screen,
    /** All that is on the screen or has scrolled off it, without empty lines, and with times masked. */
    get lines() {
      const { active } = screen.buffer;
      return Array.from({ length: active.length }, (_, row) => active.getLine(row).translateToString().trimEnd())
        .filter(Boolean)
        .map((line) => line.replace(/\d{4}-\d\d-\d\d [\d:.]{12}/g, "TIME"));
    },
    type: (keys) => void program.child.stdin.write(keys),
    holds: (...lines) => eventually(() => expect(terminal.lines).toEqual(lines)),
    endsWith: (...lines) => eventually(() => expect(terminal.lines.slice(-lines.length)).toEqual(lines)),
    /** A real terminal changes both sizes at once. Here the program is never left to draw for more rows than there are. */
    async resize(width, height) {
      const device = readFileSync(place.path("tty.txt"), "utf8").trim();
      const shrinks = height < screen.rows;
      if (!shrinks) screen.resize(width, height);
      execFileSync("stty", ["-F", device, "rows", String(height), "cols", String(width)]);
      if (!shrinks) return;
      await eventually(() => expect(terminal.lines.length).toBeLessThan(height));
      screen.resize(width, height);
    },
  };
  return terminal;
}

export async function flowInTerminal(place, sql, { args = "", ...options } = {}) {
  writeFileSync(place.path("flow.js"), (await compile(sql, { folder: place.cwd })).javascript);
  return inTerminal(place, `exec '${process.execPath}' flow.js ${args}`, options);
}
