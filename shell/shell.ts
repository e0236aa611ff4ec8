import { MAX_SCRIPT_LENGTH } from "../compiler/language/limits.js";
import { causeOf } from "../runtime/core/errors.js";
import type { Settings } from "../runtime/core/settings.js";
import { parsePort } from "../runtime/core/settings.js";
import { AUTOCONNECT, FIRST_LINE, REMOTE_PORT, settingOf } from "../server/config/settings.js";
import { ClientSession } from "./client-session.js";
import type { CommandContext } from "./commands.js";
import { runCommand } from "./commands.js";
import type { Connection } from "./connections/connection.js";
import { openEmbedded } from "./connections/embedded.js";
import { openRemote } from "./connections/remote.js";
import type { Entry } from "./entries.js";
import { RowPrinter } from "./row-printer.js";
import type { Screen } from "./screen.js";

const WORDS: Readonly<Record<string, string>> = { help: "\\h", exit: "\\q", quit: "\\q" };

/** Carries out statements and commands, whether they are typed or piped. */
export class Shell implements CommandContext {
  readonly settings: Record<string, string>;
  session: ClientSession | undefined;
  quitting = false;
  private mistaken = false;
  private readonly printer: RowPrinter;

  constructor(
    site: Settings,
    readonly screen: Screen,
    /** The input is a script, so each query over files is finished before the next statement. */
    private readonly scripted: boolean,
  ) {
    this.settings = { ...site };
    this.printer = new RowPrinter(screen);
  }

  get failed(): boolean {
    return this.mistaken || this.printer.failed;
  }

  get connection(): Connection {
    return this.openSession.connection;
  }

  private get openSession(): ClientSession {
    if (this.session === undefined) throw new Error("not connected; use \\open local, or \\open HOST");
    return this.session;
  }

  begin(): Promise<void> {
    return this.reporting(() => this.open(settingOf(this.settings, AUTOCONNECT)));
  }

  /** Never rejects. */
  async run({ kind, text, line }: Entry): Promise<void> {
    const command = kind === "command" ? text : Object.hasOwn(WORDS, text.toLowerCase()) && WORDS[text.toLowerCase()];
    await this.reporting(
      async () => {
        if (kind === "too long") throw new Error(`the statement is over the limit of ${MAX_SCRIPT_LENGTH} characters`);
        await (command ? runCommand(command, this) : this.submit(text, line));
      },
      this.scripted ? `rtsql:${line}: ` : "",
    );
    if (!this.scripted) this.session?.loadVocabulary();
  }

  print(text: string): Promise<void> {
    return this.screen.print(`${text}\n`);
  }

  /** `place` is `local`, `none`, a host, or a host and its port. */
  async open(place: string, givenPort?: string): Promise<void> {
    const [, bracketed, name, ownPort] = /^(?:\[(.+)\]|([^:]+))(?::(.*))?$/.exec(place) ?? [];
    const portText = givenPort ?? ownPort ?? settingOf(this.settings, REMOTE_PORT);
    const port = parsePort(portText);
    if (port === undefined) throw new Error(`a port is a number from 1 to 65535, not ${portText}`);
    if (place === "none") return this.disconnect();
    const drawsTables = this.screen.pin !== undefined;
    // The old connection goes last, so that a slip does not cost an embedded environment.
    const connection =
      place === "local"
        ? await openEmbedded({ ...this.settings }, this.scripted && !this.screen.terminal, drawsTables)
        : await openRemote(bracketed ?? name ?? place, port, this.settings, drawsTables);
    await this.disconnect();
    const session = new ClientSession(connection, this.printer);
    this.session = session;
    session.loadVocabulary();
    void session.ended.then(() => {
      if (this.session !== session) return;
      this.session = undefined;
      this.fail(
        `error: the connection to ${place} is lost; \\open ${[place, givenPort ?? []].flat().join(" ")} makes a new one`,
      );
    });
  }

  /** `shutdown` stops a server too. */
  async disconnect(how: "close" | "shutdown" = "close"): Promise<void> {
    const session = how === "shutdown" ? this.openSession : this.session;
    this.session = undefined;
    await session?.connection[how]();
    await session?.ended;
  }

  /** Resolves when the flow has ended, and if this shell `hears` it, when all that it gave has been printed. */
  async awaitEnd(flow: number, hears: boolean = this.printer.isWatching(flow)): Promise<void> {
    const session = this.openSession;
    await session.connection.join(flow);
    if (hears) await session.printed(flow);
  }

  private async submit(text: string, line: number): Promise<void> {
    const session = this.openSession;
    const options = { ...this.settings, [FIRST_LINE]: String(this.scripted ? line : 1) };
    const announced = session.connection.submit(text, options).then(async (answer) => {
      const { message, failed, notes, flow } = answer;
      if (notes !== "") this.screen.printError(`${notes}\n`);
      if (failed && this.quitting) return answer;
      if (failed) this.fail(this.scripted && message.startsWith("error: ") ? `rtsql:${line}: ${message}` : message);
      else if (message !== "") await this.print(message);
      if (flow !== undefined) await this.print(`Started flow: flow[mId=${flow}]`);
      return answer;
    });
    const { flow, finite } = await session.holdingRows(announced);
    if (flow !== undefined && finite && this.scripted && !this.quitting) await this.awaitEnd(flow, true);
  }

  private async reporting(work: () => Promise<void>, place: string = ""): Promise<void> {
    // Work that a signal has cut short is not reported as an error.
    await work().catch((error) => this.quitting || this.fail(`${place}error: ${causeOf(error)}`));
  }

  private fail(message: string): void {
    this.mistaken = true;
    this.screen.printError(`${message}\n`);
  }
}
