import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { printableLine } from "../runtime/core/printable.js";
import type { Settings } from "../runtime/core/settings.js";
import { exitProcess } from "../runtime/node/exit.js";
import { parseHttp } from "../runtime/node/options.js";
import { AccessControl } from "./access-control.js";
import {
  COLLECTOR_TLS,
  REMOTE_PORT,
  SERVER_BIND,
  SERVER_HTTP,
  SERVER_TLS,
  STATE_FOLDER,
  settingOf,
  TOKEN_FILE,
  tlsFilesOf,
} from "./config/settings.js";
import { Environment } from "./environment/environment.js";
import { Policy } from "./environment/policy.js";
import type { Session } from "./environment/session.js";
import { PidFile, runFiles } from "./pid-file.js";
import { listenForClients } from "./thrift/listener.js";
import { serveFlows } from "./web.js";

/** How long watchers get to take the last rows. */
const LAST_ROWS_MILLIS = 200;

function log(line: string): void {
  process.stderr.write(`${new Date().toISOString()} ${printableLine(line)}\n`);
}

/**
 * Runs a server until a signal or a client stops it, and resolves to whether no row was given up then. `onReady` is
 * given the lines that say where it listens.
 */
export async function runServer(
  settings: Settings,
  siteFile: string | undefined,
  onReady: (lines: readonly string[]) => void,
): Promise<boolean> {
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  // After a second signal, the flows stop by themselves.
  let signals = 0;
  const onSignal = (): void => (++signals > 1 ? exitProcess(1) : stop());
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal).on("SIGHUP", stop);
  process.stderr.on("error", () => {});

  const bind = settingOf(settings, SERVER_BIND);
  const access = await AccessControl.at(bind, settings);
  const http = settings[SERVER_HTTP] ? parseHttp(settings[SERVER_HTTP]) : undefined;
  const webGate = http?.host === undefined ? access : await AccessControl.at(http.host, settings);
  const clients = await listenForClients(access, Number(settingOf(settings, REMOTE_PORT)), log);
  const pidFile = PidFile.take(clients.port);
  let environment: Environment | undefined;
  const sessions = new Map<number, Session>();
  try {
    const secrets = secretsOf(settings, siteFile, clients.port);
    const stateFolder = settings[STATE_FOLDER] || undefined;
    environment = await Environment.open({
      settings,
      stateFolder,
      log,
      policyFor: (home) => new Policy(settings, [home, ...secrets]),
    });
    const web = http && (await serveFlows(webGate, http.port, environment));
    const lines = [
      `listening on ${clients.address}${access.tls ? " with TLS" : ""}`,
      ...(web ? [`live view at ${web.url}`] : []),
    ];
    await environment.resume();
    clients.serve({ environment, sessions, credentials: access.credentials, log, shutdown: stop });
    for (const line of lines) log(line);
    onReady(lines);
    if (!stopping.signal.aborted) await once(stopping.signal, "abort");
    log("shutting down");
    clients.stopAccepting();
    return await environment.shutdown();
  } finally {
    await environment?.shutdown();
    await sleep(sessions.size > 0 ? LAST_ROWS_MILLIS : 0);
    pidFile.release();
    await clients.close();
  }
}

/** The paths that no query may read or write, whichever folders are open to it. */
function secretsOf(settings: Settings, siteFile: string | undefined, port: number): string[] {
  const keys = [SERVER_TLS, COLLECTOR_TLS].flatMap((prefix) => Object.values(tlsFilesOf(settings, prefix)));
  const { pidFile, logFile } = runFiles(port);
  return [siteFile, settings[TOKEN_FILE], pidFile, logFile, ...keys].filter((path): path is string => Boolean(path));
}
