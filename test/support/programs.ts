import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { CompileError, compile, translate } from "../../compiler/index.js";
import { jsonLines, linesOf, ROOT, scratch } from "./folders.js";

export const CLI = join(ROOT, "dist/bin/bundled/rtsqlc.js");
export const FLUMEBASE = join(ROOT, "bin/flumebase");

/** Each failed check costs a stack trace, so more frequent ones take time from the program that is waited for. */
export const eventually = (check, timeout = 30_000) => vi.waitFor(check, { timeout, interval: 25 });

/** Whether a paused stream has taken all that it will from its writer. */
export const isFull = (stream) => stream.readableLength >= stream.readableHighWaterMark;

/** What the promise has given so far. */
export const outcomeNow = (promise) => Promise.race([promise, "waiting"]);

/** Starts a program that is killed when the test ends. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, options);
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stdin?.on("error", () => {});
  const chunks = [];
  const program = {
    child,
    cwd: options.cwd,
    stderr: "",
    code: undefined,
    get bytes() {
      return Buffer.concat(chunks);
    },
    get stdout() {
      return this.bytes.toString();
    },
    /** The lines of the text format, without the header and the times. */
    get rows() {
      return linesOf(this.stdout)
        .slice(1)
        .map((line) => line.slice(line.indexOf("\t") + 1));
    },
    get json() {
      return jsonLines(this.stdout);
    },
    async port() {
      await eventually(() => expect(this.stderr).toMatch(/listening on .*:\d+/));
      return Number(/listening on .*:(\d+)/.exec(this.stderr)[1]);
    },
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return this.ended;
    },
  };
  child.stdout?.on("data", (chunk) => chunks.push(chunk));
  child.stderr?.setEncoding("utf8").on("data", (text) => {
    program.stderr += text;
  });
  program.ended = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => resolve(Object.assign(program, { code: code ?? signal })));
  });
  return program;
}

export function execute(command, args, { stdin = "", ...options } = {}) {
  const program = launch(command, args, options);
  program.child.stdin?.end(stdin);
  return program.ended;
}

export const rtsqlc = (args, options) => execute(process.execPath, [CLI, ...args], options);

export async function startFlow(sql, { files = {}, args = [], nodeArgs = [], addOns = [], ...options } = {}) {
  const folder = scratch(files);
  writeFileSync(join(folder, "flow.js"), (await compile(sql, { folder, with: addOns })).javascript);
  return launch(process.execPath, [...nodeArgs, join(folder, "flow.js"), ...args], { cwd: folder, ...options });
}

export async function runFlow(sql, { stdin = "", ...options } = {}) {
  const flow = await startFlow(sql, options);
  flow.child.stdin?.end(stdin);
  return flow.ended;
}

/** Runs a query over the stream `s`, which reads `data` from in.txt. */
export function query(columns, select, data, { format = "", files = {}, ...options } = {}) {
  const sql = `CREATE STREAM s (${columns}) FROM LOCAL FILE 'in.txt' ${format}; ${select}`;
  return runFlow(sql, { files: { "in.txt": data, ...files }, ...options });
}

export const sqlString = (text) => `'${text.replaceAll("\\", "\\\\").replaceAll("'", "''")}'`;
export const sqlName = (text) => `"${text.replaceAll('"', '""')}"`;

export function formatClause(name, properties) {
  const pairs = Object.entries(properties).map(([key, value]) => `'${key}' = ${sqlString(value)}`);
  return `EVENT FORMAT '${name}' PROPERTIES (${pairs.join(", ")})`;
}

export function compileError(sql, options) {
  try {
    translate(sql, options);
  } catch (error) {
    if (error instanceof CompileError) return error;
    throw error;
  }
  throw new Error(`this compiles: ${sql}`);
}

/**
 * What `tsc --strict` says of generated programs. Inside the checkout, `rtsqlc/runtime` is the built package. Its
 * declarations are the same for every program and take longer to check, so one test alone asks for that.
 */
export async function typeErrors(programs, { checksDeclarations = false } = {}) {
  const files = Object.fromEntries(programs.map((program, index) => [`program${index}.ts`, program]));
  const cwd = scratch(files, join(ROOT, ".cache"));
  const args = ["--ignoreConfig", "--strict", "--noEmit", "--module", "nodenext", ...Object.keys(files)];
  if (!checksDeclarations) args.push("--skipLibCheck");
  const { code, stdout, stderr } = await execute(join(ROOT, "node_modules/.bin/tsc"), args, { cwd });
  return code === 0 ? "" : `${stdout}${stderr}exit ${code}`;
}
