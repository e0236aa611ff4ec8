import { V8_HEAP } from "./resources.js";
/**
 * To be called just before the process ends. Node waits then for V8's compiler threads, and one that needs memory waits
 * for the main thread to collect garbage, so both can wait for ever (nodejs/node#54918). This leaves them room.
 */
export function prepareExit(): void {
  V8_HEAP.collectGarbage();
}

export function exitProcess(code: number): never {
  prepareExit();
  process.exit(code);
}
