import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { linesOf, ROOT, scratch } from "./folders.js";
import { eventually, execute, FLUMEBASE, launch } from "./programs.js";

const PROGRAM = ["--require", join(ROOT, "test/support/bundle-cache.cjs"), FLUMEBASE];

/** It fits the streams below, since a warning about further fields would arrive among the answers to commands. */
export const DATA = "1,aaron\n2,bob\n3,cindy\n";
export const TAILED = `CREATE STREAM data (id INT, name STRING) FROM SOURCE 'tail("data.txt")';`;
export const FILED = "CREATE STREAM data (id INT, name STRING) FROM FILE 'data.txt';";
export const PORTED = "CREATE STREAM s (n INT) FROM SOURCE 'collectorSource(0)';";
/** Its time is that of its last event, however far that leaps. */
export const TIMED = `\\set flumebase.idle.time=600000
  \\set flumebase.slack.time=200
  CREATE STREAM t (ts TIMESTAMP, k STRING, n BIGINT) FROM NODE 'n' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`;
export const HAS_PROC = existsSync("/proc/self/cmdline");

/** The rows among a shell's lines, without their times, but with their flow's label if they have one. */
export const rowsIn = (text) =>
  linesOf(text).flatMap((line) => {
    const [, label = "", cells] = /^(flow \d+\t)?\d{13}\t(.*)$/.exec(line) ?? [];
    return cells === undefined ? [] : label + cells;
  });

export const timedRows = (shell) => linesOf(shell.stdout).filter((line) => /^(?:flow \d+\t)?\d+\t/.test(line));

/** Those that run in the folder. */
function processesIn(folder) {
  return (HAS_PROC ? readdirSync("/proc") : [])
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        if (readlinkSync(`/proc/${pid}/cwd`) !== folder) return [];
        return { pid: Number(pid), command: readFileSync(`/proc/${pid}/cmdline`, "utf8") };
      } catch {
        return [];
      }
    });
}

/** A folder that is the home, the temporary folder and the working directory of shells and servers. */
export function machine(files = { "data.txt": DATA }) {
  const cwd = realpathSync(scratch(files));
  mkdirSync(join(cwd, "tmp"));
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("FLUMEBASE_"));
  const env = { ...Object.fromEntries(inherited), HOME: cwd, TMPDIR: join(cwd, "tmp"), FLUMEBASE_HOME: cwd };
  const options = (more = {}) => ({ cwd, ...more, env: { ...env, XDG_STATE_HOME: cwd, ...more.env } });
  const place = {
    cwd,
    env,
    path: (name) => join(cwd, name),
    read: (name) => (existsSync(join(cwd, name)) ? readFileSync(join(cwd, name), "utf8") : ""),
    append: (name, text) => appendFileSync(join(cwd, name), text),
    /** The ids of the processes of all flows, or of one. */
    processes: (flow) =>
      processesIn(cwd)
        .filter(({ command }) => command.includes(`${flow === undefined ? "" : `/flows/${flow}`}/flow.cjs`))
        .map(({ pid }) => pid),
    run: (args, more) => execute(process.execPath, [...PROGRAM, ...args], options(more)),
    script: (stdin, args = [], more = {}) => place.run(["shell", ...args], { stdin, ...more }),

    /** A shell whose pipe stays open. `say` resolves to what the lines printed, once they have been carried out. */
    shell(args = [], more = {}) {
      const shell = launch(process.execPath, [...PROGRAM, "shell", ...args], options(more));
      let marks = 0;
      return Object.assign(shell, {
        async say(lines) {
          const [out, err, mark] = [shell.stdout.length, shell.stderr.length, `mark${++marks}`];
          shell.child.stdin.write(`${lines}\n\\${mark}\n\\set ${mark}\n`);
          const ends = [
            `No such property: ${mark}\n`,
            new RegExp(`^rtsql:\\d+: error: there is no command .${mark};.*\n`, "m"),
          ];
          await eventually(() => {
            expect(shell.stdout.slice(out)).toContain(ends[0]);
            expect(shell.stderr.slice(err)).toMatch(ends[1]);
          });
          const text = shell.stderr.slice(err).split(ends[1])[0] + shell.stdout.slice(out).split(ends[0])[0];
          return text.replace(/^rtsql:\d+: /gm, "");
        },
        /** Starts a flow that opens a port, and gives the port. */
        listen: async (lines) => Number(/listening on .*:(\d+)/.exec(await shell.say(lines))[1]),
        sees: (...rows) => eventually(() => expect(rowsIn(shell.stdout).sort(), shell.stderr).toEqual(rows.sort())),
        quit() {
          shell.child.stdin.end();
          return shell.ended;
        },
      });
    },

    async server(args = [], { chosenPort = false, ...more } = {}) {
      const server = launch(
        process.execPath,
        [...PROGRAM, "server", ...(chosenPort ? [] : ["--port=0"]), ...args],
        options(more),
      );
      await eventually(() => expect(server.stderr).toMatch(/Z listening on/));
      const at = Number(/Z listening on .*:(\d+)/.exec(server.stderr)[1]);
      const connect = `--connect=127.0.0.1:${at}`;
      return Object.assign(server, {
        at,
        async url() {
          await eventually(() => expect(server.stderr).toMatch(/live view at .*\n/));
          return /live view at (.*)/.exec(server.stderr)[1];
        },
        shell: (own = [], extra = {}) => place.shell([connect, ...own], extra),
        script: (stdin, own = [], extra = {}) => place.script(stdin, [connect, ...own], extra),
      });
    },
  };
  // Before the folder goes, which a flow that is saving, or a shell that starts it again, would fill again.
  onTestFinished(() =>
    eventually(() => {
      const left = processesIn(cwd);
      for (const { pid } of left) process.kill(pid, "SIGKILL");
      expect(left).toEqual([]);
    }),
  );
  return place;
}

export const bodies = (...values) => values.map((value) => ({ body: String(value) }));

export const siteXml = (properties) =>
  `<configuration>\n${Object.entries(properties)
    .map(([name, value]) => `<property><name>${name}</name><value>${value}</value></property>\n`)
    .join("")}</configuration>\n`;
