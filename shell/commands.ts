// Each backslash command: its names, its help and what it does.
import { nearest } from "../compiler/diagnostics/suggest.js";
import { quoteName } from "../compiler/parse/words.js";
import { displayWidth } from "../runtime/core/display-width.js";
import { printableLine } from "../runtime/core/printable.js";
import { splitAssignment } from "../runtime/core/settings.js";
import { ALL_SETTINGS, checkSetting } from "../server/config/settings.js";
import { describeFailure } from "../server/flows/failures.js";
import type { ClientSession } from "./client-session.js";
import type { Connection } from "./connections/connection.js";
import { saveFlow } from "./save.js";
import type { Screen } from "./screen.js";

/** The part of the shell on which commands act. */
export interface CommandContext {
  readonly settings: Record<string, string>;
  readonly screen: Screen;
  readonly connection: Connection;
  readonly session: ClientSession | undefined;
  quitting: boolean;
  print(text: string): Promise<void>;
  open(place: string, port?: string): Promise<void>;
  disconnect(how?: "close" | "shutdown"): Promise<void>;
  awaitEnd(flow: number): Promise<void>;
}

export interface Command {
  readonly names: readonly string[];
  /** Parameters in brackets may be left out. The last takes the rest of the line. */
  readonly parameters: string;
  readonly help: string;
  run(shell: CommandContext, ...args: string[]): Promise<unknown> | unknown;
}

function command(names: string, parameters: string, help: string, run: Command["run"]): Command {
  return { names: names.split(" "), parameters, help, run };
}

function idOf(text: string | undefined): number {
  if (!/^\d{1,15}$/.test(text ?? "")) throw new Error(`a flow's id is a number, not ${text}; \\f lists them`);
  return Number(text);
}

/** Strips 'single quotes' from around a text. */
function unquoted(text: string): string {
  return /^'(.*)'$/s.exec(text)?.[1]?.replaceAll("''", "'") ?? text;
}

export const COMMANDS: readonly Command[] = [
  command("\\c", "", "Cancel the current input statement, at the end of any line", () => {}),
  command("\\d", "flowId", "Drop the specified flow", (shell, id) => shell.connection.cancel(idOf(id))),
  command("\\D", "flowId", "Drop a flow and wait for it to stop", async (shell, id) => {
    await shell.connection.cancel(idOf(id));
    await shell.awaitEnd(idOf(id));
  }),
  command("\\dname", "flowId", "Drop the stream name of a flow, which goes on", async (shell, id) => {
    await shell.connection.name(idOf(id), undefined);
    await shell.print(`Removed stream name from flow ${idOf(id)}`);
  }),
  command("\\disconnect", "", "Leave the environment; an embedded one ends", (shell) => shell.disconnect()),
  command("\\f", "", "List the running flows, and those that have failed", listFlows),
  command("\\h \\help \\?", "", "Print this help", (shell) => shell.print(helpText())),
  command("\\name", "flowId [name]", "Make a flow a stream of this name, or show its name", nameFlow),
  command(
    "\\open",
    "host [port]",
    "Connect to a server, or with local to an embedded environment",
    (shell, host, port) => shell.open(host as string, port),
  ),
  command("\\q \\quit", "", "Quit the shell", (shell) => (shell.quitting = true)),
  command(
    "\\save",
    "flowId file",
    "Write a flow as a program that runs by itself: node file",
    async (shell, id, file) => {
      const path = unquoted(file as string);
      saveFlow(path, await shell.connection.compile(idOf(id)));
      await shell.print(`Saved flow ${idOf(id)} as ${path}`);
    },
  ),
  command("\\set", "[key[=value]]", "Show the settings, those under a prefix., or one; or change one", set),
  command("\\shutdown!", "", "Shut down the environment, with all its flows", async (shell) => {
    await shell.disconnect("shutdown");
    await shell.print("The environment has shut down");
  }),
  command(
    "\\sink",
    "flowId [spec]",
    "Send a flow's rows to a sink spec or a path too, or show its sink",
    async (shell, id, spec) => {
      const sink = await shell.connection.sink(idOf(id), spec && unquoted(spec));
      await shell.print(`Flow ${idOf(id)} goes to ${sink}`);
    },
  ),
  command("\\u \\unwatch", "flowId", "Stop watching a flow", (shell, id) => shell.connection.unwatch(idOf(id))),
  command("\\w \\watch", "flowId", "Watch the output of a flow", (shell, id) => {
    shell.session?.expect(idOf(id));
    return shell.connection.watch(idOf(id));
  }),
];

export async function runCommand(line: string, shell: CommandContext): Promise<void> {
  const [, name = "", rest = ""] = /^(\S+)\s*(.*)$/s.exec(line) ?? [];
  const found = COMMANDS.find(({ names }) => names.includes(name));
  if (found === undefined) {
    const near = nearest(
      name,
      COMMANDS.flatMap(({ names }) => names.filter((each) => each.length > 2)),
    );
    throw new Error(`there is no command ${name}; ${near ? `did you mean ${near}?` : "\\h lists them"}`);
  }
  const parameters = found.parameters.split(" ").filter(Boolean);
  const args = (parameters.length > 1 ? (/^(\S*)\s*(.*)$/s.exec(rest)?.slice(1) ?? []) : [rest]).filter(Boolean);
  if (args.length > parameters.length || args.length < parameters.filter((each) => !each.startsWith("[")).length) {
    throw new Error(`write ${name} ${found.parameters || "by itself"}`);
  }
  await found.run(shell, ...args);
}

function helpText(): string {
  const usages = COMMANDS.map(({ names, parameters }) => `${names.slice(0, 2).join(", ")} ${parameters}`);
  return [
    "All text commands must end with a ';' character.",
    "Session control commands must be on a line by themselves.",
    "",
    "Session control commands:",
    ...COMMANDS.map(({ help }, index) => `  ${usages[index]?.padEnd(22)}${help}.`),
    "",
    "Statements: CREATE STREAM, SELECT, DROP STREAM, SHOW STREAMS, SHOW FUNCTIONS, DESCRIBE, EXPLAIN,",
    "  SELECT ... EMIT CHANGES, CREATE ALERT, DROP ALERT, SHOW ALERTS.",
  ].join("\n");
}

async function listFlows(shell: CommandContext): Promise<void> {
  const [flows, watched] = [await shell.connection.flows(), await shell.connection.watched()];
  const rows = [
    ["Watch?", "FlowId", "Stream", "Query"],
    ...flows.map(({ id, name, query }) =>
      [watched.includes(id) ? "  *" : "", String(id), name ? quoteName(name) : "", query].map(printableLine),
    ),
  ];
  const widths = [0, 1, 2].map((place) => Math.max(...rows.map((row) => displayWidth(row[place] as string))));
  const aligned = (row: string[]): string =>
    row
      .map((cell, place) => cell + " ".repeat(place < 3 ? 2 + (widths[place] as number) - displayWidth(cell) : 0))
      .join("");
  await shell.print(rows.map((row) => (shell.screen.terminal ? aligned(row) : row.join("\t"))).join("\n"));
  for (const { id, trouble } of flows) if (trouble) shell.screen.printError(`flow ${id} is not running: ${trouble}\n`);
  for (const flow of await shell.connection.failedFlows()) {
    const lines = [`flow ${flow.id} ${describeFailure(flow)}`, `  ${flow.query}`];
    shell.screen.printError(`${lines.map(printableLine).join("\n")}\n`);
  }
}

async function nameFlow(shell: CommandContext, idText?: string, typed?: string): Promise<void> {
  const id = idOf(idText);
  if (typed === undefined) {
    const flow = (await shell.connection.flows()).find((each) => each.id === id);
    if (flow === undefined) throw new Error(`flow ${id} is not running`);
    return shell.print(flow.name ?? "(none)");
  }
  const quoted = /^"((?:[^"]|"")+)"$/.exec(typed)?.[1]?.replaceAll('""', '"');
  const name = quoted ?? typed.toLowerCase();
  if (quoted === undefined && quoteName(name) !== name) throw new Error(`the name ${typed} needs "double quotes"`);
  await shell.connection.name(id, name);
  await shell.print(`Created stream '${name}' on flow ${id}`);
}

async function set(shell: CommandContext, typed: string = ""): Promise<void> {
  // As in a script, a semicolon or a comment may follow.
  const text = typed.replace(/(?:;|\s(?:--|\/\/)).*/s, "").trim();
  const assignment = splitAssignment(text);
  const key = assignment?.[0] ?? text;
  if (assignment !== undefined) {
    const value = unquoted(assignment[1]);
    const warning = checkSetting(key, value);
    if (warning !== undefined) shell.screen.printError(`warning: ${warning}\n`);
    shell.settings[key] = value;
  }
  const all = new Map([
    ...[...ALL_SETTINGS].map(([name, { initial }]) => [name, initial] as const),
    ...Object.entries(shell.settings),
  ]);
  const isPrefix = assignment === undefined && (key === "" || key.endsWith("."));
  const keys = [...all.keys()].filter((each) => (isPrefix ? each.startsWith(key) : each === key)).sort();
  await shell.print(keys.map((each) => `${each} = '${all.get(each)}'`).join("\n") || `No such property: ${key}`);
}
