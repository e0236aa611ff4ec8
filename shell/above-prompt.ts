import { displayWidth } from "../runtime/core/display-width.js";
import { type Layout, overwriting, screenSize } from "../runtime/node/tables/pinned-lines.js";

/** So much of the screen is left for what is typed, and for the answers. */
const FREE_SHARE = 1 / 3;

/** The lines that the shell keeps just above its prompt. It gives text, to be written with the cursor at the start of the prompt. */
export class AbovePrompt {
  layout: Layout = () => [];
  private shown: readonly string[] = [];

  get isShown(): boolean {
    return this.shown.length > 0;
  }

  /** Whether drawing would change nothing. */
  isCurrent(promptRows: number): boolean {
    return this.lines(promptRows).join("\n") === this.shown.join("\n");
  }

  /** Moves up to the first line. A terminal that has been made narrower has wrapped the long ones. */
  leave(): string {
    const { columns } = screenSize();
    const rows = this.shown.reduce((sum, line) => sum + Math.max(1, Math.ceil(displayWidth(line) / columns)), 0);
    this.shown = [];
    return rows > 0 ? `\x1b[${rows}A` : "";
  }

  draw(promptRows: number): string {
    this.shown = this.lines(promptRows);
    return this.isShown ? `${overwriting(this.shown)}\n` : "";
  }

  private lines(promptRows: number): readonly string[] {
    const { rows, columns } = screenSize();
    const room = rows - Math.max(Math.ceil(rows * FREE_SHARE), promptRows + 1);
    return room > 0 ? this.layout({ rows: room, columns }) : [];
  }
}
