/** Under `rtsqlc run` the flow has its own copy of this module, so the two meet in a global. */
const COMPILED_FROM = Symbol.for("rtsqlc.compiledFrom");

/** Names the files that a flow about to start in this process was compiled from. */
export function protectFromFlow(paths: readonly string[]): void {
  Reflect.set(globalThis, COMPILED_FROM, paths);
}

/** The files that the running flow was made from, which no output may replace. */
export function programFiles(): readonly string[] {
  return Reflect.get(globalThis, COMPILED_FROM) ?? process.argv.slice(1, 2);
}
