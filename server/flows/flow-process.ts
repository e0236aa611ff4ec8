import { type ChildProcess, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { PASSPHRASE } from "../../runtime/connectors/common/net/credentials.js";
import { causeOf } from "../../runtime/core/errors.js";
import type { Report } from "../../runtime/engine/metrics/report.js";
import type { FromFlow, Launch, SpoolExtent, StopMode, ToFlow } from "../../runtime/node/hosted/messages.js";
import { TOKEN_VARIABLE } from "../config/settings.js";

/** How long a way of stopping may get no further, before a harder one is tried. */
const STOP_MILLIS = 10_000;
const REPORT_MILLIS = 1500;
const LAST_WORDS_MILLIS = 1000;
/** Waking a flow costs more than its reading of a small batch, so it hears of a busy spool only this often. */
const NEWS_REST_MILLIS = 4;

export interface Exit {
  /** `stopped`: it was told to, and has saved. `crashed` includes being killed. */
  readonly how: "finished" | "failed" | "stopped" | "crashed";
  readonly cause: string;
}

export interface ProcessListener {
  receive(message: Exclude<FromFlow, { type: "started" | "report" | "progress" | "command" | "done" }>): void;
  /** A line that Node or a user's function printed. */
  printed(line: string): void;
}

/** One run of a flow's bundle. It ends by itself if this process does, since its channel closes. */
export class FlowProcess {
  /** False if it ended first. */
  readonly started: Promise<boolean>;
  readonly exited: Promise<Exit>;
  private readonly child: ChildProcess;
  private readonly commands = new Set<number>();
  private deadline: NodeJS.Timeout | undefined;
  private stopped: boolean | undefined;
  private onStarted = (_: boolean): void => {};
  private reporting:
    | { report: Promise<Report | string | undefined>; give(report: Report | string | undefined): void }
    | undefined;
  /** While a message about spools is on its way, and for a moment after, only the latest news of each waits. */
  private news: Map<number, SpoolExtent> | undefined;

  constructor(bundle: string, cwd: string, launch: Launch, listener: ProcessListener) {
    const { [TOKEN_VARIABLE]: _, ...shared } = process.env;
    const env = launch.folders === undefined ? shared : { ...shared, [PASSPHRASE]: undefined };
    // In a group of its own, so that Ctrl-C at the terminal does not reach it.
    const child = spawn(process.execPath, [bundle], {
      cwd,
      env,
      stdio: ["ignore", "pipe", "pipe", "ipc"],
      detached: true,
    });
    this.child = child;
    this.started = new Promise((resolve) => (this.onStarted = resolve));
    this.exited = new Promise<Exit>((resolve) => {
      child.on("error", (error) =>
        resolve({ how: "failed", cause: `cannot start a process in ${cwd}: ${causeOf(error)}` }),
      );
      child.on("close", (code, signal) => resolve(this.exitOf(code, signal)));
      // A process that a user's function has started may keep the pipes open.
      child.on("exit", (code, signal) =>
        setTimeout(() => resolve(this.exitOf(code, signal)), LAST_WORDS_MILLIS).unref(),
      );
    }).finally(() => {
      this.onStarted(false);
      this.commands.forEach(killGroup);
    });
    for (const input of [child.stdout, child.stderr]) {
      if (input) createInterface({ input: input as Readable }).on("line", listener.printed);
    }
    child.on("message", (message: FromFlow) => {
      if (message.type === "started") this.onStarted(true);
      else if (message.type === "report") this.giveReport(message.report);
      else if (message.type === "progress") this.deadline?.refresh();
      else if (message.type === "command") this.commands[message.running ? "add" : "delete"](message.group);
      else if (message.type === "done") this.stopped = message.stopped;
      else listener.receive(message);
    });
    this.send({ type: "launch", ...launch });
  }

  /** News that waits goes first, so that a flow which is told to stop knows of every event that was acknowledged. */
  send(message: ToFlow): void {
    for (const news of this.takeNews()) this.post({ type: "spool", ...news });
    this.post(message);
  }

  announce(news: SpoolExtent): void {
    if (this.news !== undefined) return void this.news.set(news.spool, news);
    this.news = new Map();
    this.post({ type: "spool", ...news }, () =>
      setTimeout(() => {
        const waiting = this.takeNews();
        this.news = undefined;
        for (const later of waiting) this.announce(later);
      }, NEWS_REST_MILLIS),
    );
  }

  private takeNews(): SpoolExtent[] {
    const waiting = [...(this.news?.values() ?? [])];
    this.news?.clear();
    return waiting;
  }

  private post(message: ToFlow, sent: () => void = () => {}): void {
    if (this.child.connected) this.child.send(message, sent);
  }

  /** Undefined if it does not answer soon. It is not asked again until it has. */
  report(): Promise<Report | string | undefined> {
    if (this.reporting !== undefined) return this.reporting.report;
    let give = (_: Report | string | undefined): void => {};
    const report = new Promise<Report | string | undefined>((resolve) => (give = resolve));
    this.reporting = { report, give };
    setTimeout(give, REPORT_MILLIS, undefined).unref();
    void this.started.then(() => this.send({ type: "report" }));
    return report;
  }

  async stop(mode: StopMode): Promise<Exit> {
    this.send({ type: "stop", mode });
    const harder = (): void => {
      this.deadline = undefined;
      if (mode === "finish") void this.stop("cancel");
      else this.child.kill("SIGKILL");
    };
    const timer = setTimeout(harder, STOP_MILLIS);
    if (mode === "finish") this.deadline = timer;
    return this.exited.finally(() => clearTimeout(timer));
  }

  private giveReport(report: Report | string): void {
    this.reporting?.give(report);
    this.reporting = undefined;
  }

  private exitOf(code: number | null, signal: string | null): Exit {
    if (this.stopped === undefined) {
      return { how: "crashed", cause: `its process ended with ${signal ?? `exit code ${code}`}` };
    }
    if (code !== 0) return { how: "failed", cause: "it failed" };
    return this.stopped ? { how: "stopped", cause: "it was stopped" } : { how: "finished", cause: "" };
  }
}

function killGroup(group: number): void {
  try {
    process.kill(-group, "SIGKILL");
  } catch {
    // The process has ended by itself.
  }
}
