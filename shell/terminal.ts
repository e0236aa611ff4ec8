import { clearScreenDown, createInterface, cursorTo, type Interface, type Key, moveCursor } from "node:readline";
import { Condition, unlessStopped } from "../runtime/core/condition.js";
import { displayWidth } from "../runtime/core/display-width.js";
import { printable } from "../runtime/core/printable.js";
import type { Settings } from "../runtime/core/settings.js";
import type { Layout } from "../runtime/node/tables/pinned-lines.js";
import { canRedraw, screenSize } from "../runtime/node/tables/pinned-lines.js";
import { AbovePrompt } from "./above-prompt.js";
import { complete } from "./completion.js";
import { type Entry, EntryReader } from "./entries.js";
import { HISTORY_SIZE, History } from "./history.js";
import { takePastesAsKeys } from "./pastes.js";
import type { Screen } from "./screen.js";
import { Shell } from "./shell.js";

const PROMPTS = { first: "rtsql> ", further: "    -> " };
const NO_WORDS = { streams: [], functions: [] };

/** The shell at a terminal. Whatever is printed goes above the line that is being typed. */
export class Terminal implements Screen {
  readonly terminal = true;
  private readonly shell: Shell;
  private readonly reader = new EntryReader();
  private readonly history = new History();
  /** The list that readline goes through. */
  private readonly recalled = [...this.history.entries];
  private readonly editor: Interface;
  private readonly canRedraw = process.env.TERM !== "dumb";
  private readonly above = new AbovePrompt();
  readonly pin = canRedraw() ? (layout: Layout): void => this.repin(layout) : undefined;
  /** Typed while an entry was being carried out. */
  private readonly waiting: Entry[] = [];
  private busy = true;
  private closed = false;
  private readonly typed = new Condition();
  /** Aborted to give up the present wait, for an entry to be typed or carried out. */
  private currentWait = new AbortController();

  constructor(settings: Settings) {
    this.shell = new Shell(settings, this, false);
    this.editor = createInterface({
      input: process.stdin,
      output: process.stdout,
      prompt: "",
      history: this.recalled,
      historySize: HISTORY_SIZE + 1,
      completer: (line: string) => complete(line, this.reader.pending, this.shell.session?.vocabulary ?? NO_WORDS),
    });
    this.editor.on("line", (line) => this.onLine(line)).on("SIGINT", () => this.interrupt());
    takePastesAsKeys(this.editor);
    process.stdin.prependListener("keypress", (_: string, key: Key) => this.makeWayFor(key));
    process.stdout.on("resize", () => this.above.isShown && this.rewrite());
    this.editor.on("SIGCONT", () => this.prompt());
    // A terminal that has gone cannot be put back in its mode, and SIGHUP or the end of input follows.
    this.editor.on("error", () => {});
    process.stdin.on("error", () => {});
    this.editor.on("close", () => {
      this.closed = true;
      this.typed.notify();
    });
  }

  /** Resolves when the user has quit, or `stop` is aborted. */
  async run(banner: string, stop: AbortSignal): Promise<void> {
    const { shell, waiting } = this;
    stop.addEventListener("abort", () => {
      shell.quitting = true;
      this.currentWait.abort();
    });
    await this.print(banner);
    await shell.begin();
    while (!shell.quitting && (waiting.length > 0 || !this.closed)) {
      const entry = waiting.shift();
      this.busy = entry !== undefined;
      this.prompt();
      this.currentWait = new AbortController();
      const { signal } = this.currentWait;
      await (entry === undefined ? this.typed.wait(signal) : unlessStopped(signal, shell.run(entry)));
    }
    this.busy = true;
    this.prompt();
    if (this.closed && !shell.quitting) process.stdout.write("\n");
    this.editor.close();
    await this.unwatchAll();
    await shell.disconnect();
    await this.print("Goodbye\n");
  }

  async print(text: string): Promise<void> {
    this.write(process.stdout, text);
  }

  printError(text: string): void {
    this.write(process.stderr, text);
  }

  private write(stream: NodeJS.WriteStream, text: string): void {
    this.rewrite(() => stream.write(printable(text)));
  }

  private repin(layout: Layout = this.above.layout): void {
    this.above.layout = layout;
    if (!this.above.isCurrent(this.promptRows)) this.rewrite();
  }

  /** For these keys readline prints beneath the prompt or moves it, so the tables go until it has. */
  private makeWayFor({ name, ctrl }: Key): void {
    const moves = ctrl
      ? name === "l" || name === "z" || name === "d"
      : name === "return" || name === "enter" || name === "tab";
    if (!moves || !this.above.isShown) return;
    const { layout } = this.above;
    this.repin(() => []);
    this.above.layout = layout;
    setImmediate(() => this.closed || this.repin());
  }

  private get promptRows(): number {
    const { editor } = this;
    return Math.ceil(displayWidth(editor.getPrompt() + editor.line) / screenSize().columns);
  }

  /** Prints where the tables and the prompt were, and draws them again beneath. With nothing to print, they are only overwritten. */
  private rewrite(print?: () => void): void {
    const { editor, above } = this;
    const { stdout } = process;
    const hasPrompt = !this.closed && editor.getPrompt() + editor.line !== "";
    const erases = hasPrompt || above.isShown;
    if (hasPrompt) this.leavePrompt();
    if (above.isShown) stdout.write(above.leave());
    if (print !== undefined && erases && this.canRedraw) clearScreenDown(stdout);
    print?.();
    stdout.write(above.draw(this.promptRows));
    if (hasPrompt) this.redraw();
    else if (erases) clearScreenDown(stdout);
  }

  private leavePrompt(): void {
    const { stdout } = process;
    if (!this.canRedraw) return void stdout.write("\n");
    moveCursor(stdout, 0, -this.editor.getCursorPos().rows);
    cursorTo(stdout, 0);
    // Else readline would go up as many rows again, and draw over what has been printed.
    Object.assign(this.editor, { prevRows: 0 });
  }

  private redraw(): void {
    this.editor.prompt(true);
    if (!this.canRedraw) process.stdout.write(this.editor.line);
  }

  private prompt(): void {
    const next = this.busy ? "" : PROMPTS[this.reader.isOpen ? "further" : "first"];
    if (this.closed) return;
    this.editor.setPrompt(next);
    if (next !== "") this.redraw();
  }

  private onLine(line: string): void {
    const entries = this.reader.read(line);
    for (const { recall, kind } of entries) if (kind !== "too long") this.history.add(recall);
    this.recalled.splice(0, this.recalled.length, ...this.history.entries);
    if (this.waiting.push(...entries) > 0) this.busy = true;
    this.prompt();
    if (entries.length > 0) this.typed.notify();
  }

  /** Ctrl-C gives up the first of these that there is: a wait, what has been typed, the watching of flows. */
  private interrupt(): void {
    const { editor, reader } = this;
    const hasText = reader.isOpen || editor.line !== "";
    const shown = `${editor.getPrompt()}${editor.line}^C\n`;
    this.waiting.length = 0;
    reader.cancel();
    editor.write(null, { ctrl: true, name: "e" });
    editor.write(null, { ctrl: true, name: "u" });
    if (!this.busy) editor.setPrompt(PROMPTS.first);
    this.write(process.stdout, shown);
    if (this.busy) this.currentWait.abort();
    else if (!hasText) {
      void this.unwatchAll().then((flows) =>
        this.print(
          flows.length > 0 ? `No longer watching flow ${flows.join(", ")}; \\w watches again\n` : "\\q quits\n",
        ),
      );
    }
  }

  private async unwatchAll(): Promise<readonly number[]> {
    const connection = this.shell.session?.connection;
    const flows = (await connection?.watched().catch(() => undefined)) ?? [];
    await Promise.allSettled(flows.map((flow) => connection?.unwatch(flow)));
    return flows;
  }
}
