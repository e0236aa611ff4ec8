// Runs first in a flow that has functions of the user's, since their modules can do anything as they load.
import { Console } from "node:console";
import { causeOf } from "../runtime/core/errors.js";
import { printableLine } from "../runtime/core/printable.js";
import { exitProcess } from "../runtime/node/exit.js";

// Standard output is for rows.
globalThis.console = new Console(process.stderr);

process.on("uncaughtException", (error) => {
  const hint = "Check what the module of each CREATE FUNCTION does as it loads, and in timers and promises.";
  console.error("%s", printableLine(`error: code outside any call threw ${causeOf(error)}. ${hint}`));
  exitProcess(1);
});
