import { spawnSync } from "node:child_process";
import xterm from "@xterm/headless";
import { expect } from "vitest";
import { eventually, FLUMEBASE, launch } from "./programs.js";

export const HAS_SCRIPT = String(spawnSync("script", ["--version"]).stdout).includes("util-linux");
export const KEYS = { up: "\x1b[A", left: "\x1b[D", tab: "\t", interrupt: "\x03", end: "\x04", erase: "\x15" };

/** The shell in a pseudo-terminal, whose screen is kept by the terminal emulator of xterm.js. */
export async function openTerminal({ cwd, env }, { columns = 100, args = "" } = {}) {
  const command = `stty cols ${columns} rows 30; exec '${process.execPath}' '${FLUMEBASE}' shell ${args}`;
  const program = launch("script", ["-qefc", command, "/dev/null"], {
    cwd,
    env: { ...env, TERM: "xterm", SHELL: "/bin/sh" },
  });
  const screen = new xterm.Terminal({ cols: columns, rows: 30, scrollback: 20_000, allowProposedApi: true });
  program.child.stdout.on("data", (bytes) => screen.write(bytes));
  const terminal = {
    program,
    /** With wrapped lines made whole, and times masked. */
    get lines() {
      const { active } = screen.buffer;
      const lines = [];
      for (let row = 0; row <= active.baseY + active.cursorY || active.getLine(row)?.isWrapped; row++) {
        const line = active.getLine(row);
        lines.push((line.isWrapped ? lines.pop() : "") + line.translateToString());
      }
      return lines.map((line) => line.trimEnd().replace(/\d{4}-\d\d-\d\d [\d:.]{12}/, "TIME"));
    },
    type: (keys) => void program.child.stdin.write(keys),
    /** Waits until the screen ends with these lines. */
    shows: (...last) => eventually(() => expect(terminal.lines.slice(-last.length)).toEqual(last)),
    /** Types a line, and waits for the lines that follow it. */
    async enter(line, ...answer) {
      const prompt = terminal.lines.at(-1);
      terminal.type(`${line}\r`);
      await terminal.shows(`${prompt} ${line}`, ...answer);
    },
    /** A tab that comes with other keys is taken for pasted text. */
    async complete(keys, completed) {
      const before = terminal.lines.at(-1);
      terminal.type(keys);
      await eventually(() => expect(terminal.lines.at(-1)).not.toBe(before));
      await eventually(() => expect(terminal.lines.at(-1).endsWith(keys.trim())).toBe(true));
      terminal.type(KEYS.tab);
      await terminal.shows(completed);
    },
  };
  await terminal.shows("rtsql>");
  return terminal;
}
