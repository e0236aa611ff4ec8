import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { ReaderGone } from "../runtime/connectors/file/destination.js";
import { causeOf, UsageError } from "../runtime/core/errors.js";
import { printableLine } from "../runtime/core/printable.js";
import type { Settings } from "../runtime/core/settings.js";
import { exitProcess } from "../runtime/node/exit.js";
import { REMOTE_PORT, settingOf } from "../server/config/settings.js";
import { parseSiteFile } from "../server/config/site-file.js";
import { reportStart, startDaemon, stopDaemon } from "../server/daemon.js";
import { runServer } from "../server/run.js";
import { runPiped } from "../shell/piped.js";
import { Terminal } from "../shell/terminal.js";
import { PACKAGE } from "./command-line.js";
import { parseFlumebaseArguments } from "./flumebase-arguments.js";
import { readScript } from "./read-script.js";

const SITE_FILE = "flumebase-site.xml";
const BANNER = `Welcome to the FlumeBase shell of rtsqlc ${PACKAGE.version}.
Type 'help;' or '\\h' for instructions.
Type 'exit;' or '\\q' to quit.
`;

function findSiteFile(): string | undefined {
  const { FLUMEBASE_CONF_DIR, FLUMEBASE_HOME } = process.env;
  const named = FLUMEBASE_CONF_DIR || (FLUMEBASE_HOME && join(FLUMEBASE_HOME, "etc"));
  const folders = named ? [named] : ["etc", join(dirname(PACKAGE.path), "etc")];
  return folders.map((folder) => join(folder, SITE_FILE)).find(existsSync);
}

async function readSite(path: string | undefined): Promise<Settings> {
  if (path === undefined) return {};
  const { settings, warnings } = parseSiteFile(await readScript(path), path);
  for (const warning of warnings) console.error(printableLine(warning));
  return settings;
}

/** The first signal ends the shell cleanly. After a second, its flows stop by themselves. */
async function runShell(settings: Settings): Promise<boolean> {
  const stopping = new AbortController();
  const onSignal = (): void => (stopping.signal.aborted ? exitProcess(1) : stopping.abort());
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  process.on("SIGHUP", () => stopping.abort());
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  if (!process.stdin.isTTY || !process.stdout.isTTY) return runPiped(settings, stopping.signal);
  await new Terminal(settings).run(BANNER, stopping.signal);
  return true;
}

/** Resolves to whether all went well. */
async function main(given: readonly string[]): Promise<boolean> {
  const { action, config = findSiteFile(), overrides, warnings } = parseFlumebaseArguments(given);
  const settings = { ...(await readSite(config)), ...overrides };
  for (const warning of warnings) console.error(printableLine(`warning: ${warning}`));
  const port = Number(settingOf(settings, REMOTE_PORT));
  if (action === "shell") return runShell(settings);
  if (action === "server") return runServer(settings, config, (lines) => void reportStart({ lines }));
  if (action === "start") {
    for (const line of await startDaemon(given.slice(1), port)) console.log(printableLine(line));
    return true;
  }
  const errors = await stopDaemon(port);
  for (const line of errors) console.error(printableLine(line));
  console.log("stopped the server");
  return errors.length === 0;
}

const code = await main(process.argv.slice(2)).then(
  (succeeded) => Number(!succeeded),
  async (error) => {
    if (error instanceof ReaderGone) return 0;
    const usage = error instanceof UsageError;
    await reportStart({ error: causeOf(error), usage });
    console.error(
      `flumebase: ${causeOf(error)}${usage ? " (see --help)" : ""}`.split("\n").map(printableLine).join("\n"),
    );
    return usage ? 2 : 1;
  },
);
process.stdout.write("", () => process.stderr.write("", () => exitProcess(code)));
