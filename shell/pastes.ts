import type { Interface, Key } from "node:readline";

/** readline measures the whole line for each key, so a longer paste would take time by the square of its length. */
const LONGEST_MEASURED_LINE = 2000;

/**
 * readline takes keys that come together for a paste, and puts them at the end of the line, wherever the cursor is,
 * without counting the rows that they fill. A pasted tab must still be taken so, or it would complete a word.
 */
export function takePastesAsKeys(editor: Interface & { isCompletionEnabled?: boolean }): void {
  let isTyped: boolean | undefined;
  process.stdin.prependListener("keypress", (_: string, key: Key) => {
    const { line, cursor } = editor;
    isTyped = editor.isCompletionEnabled;
    editor.isCompletionEnabled ||= cursor < line.length || (key.name !== "tab" && line.length < LONGEST_MEASURED_LINE);
  });
  process.stdin.on("keypress", () => (editor.isCompletionEnabled = isTyped));
}
