// RemoteServer, as one connection sees it.

import type { Credentials } from "../../runtime/connectors/common/net/credentials.js";
import { TYPES } from "../../runtime/connectors/flume/thrift/codec.js";
import type { Struct } from "../../runtime/connectors/flume/thrift/read.js";
import {
  bool,
  type Fields,
  i64,
  list,
  map,
  string,
  struct,
  type Typed,
} from "../../runtime/connectors/flume/thrift/write.js";
import { causeOf } from "../../runtime/core/errors.js";
import { SUBMITTER_SESSION } from "../config/settings.js";
import type { Environment } from "../environment/environment.js";
import { Session } from "../environment/session.js";
import { dialConsole, feedConsole } from "./callback.js";
import { decoded, idOf, idStruct, required, textAt } from "./wire.js";

const MAX_SESSIONS = 256;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** The state that all connections share. */
export interface Service {
  readonly environment: Environment;
  readonly sessions: Map<number, Session>;
  readonly credentials: Credentials | undefined;
  log(line: string): void;
  shutdown(): void;
}

/** Gives the fields of the reply. */
export type Method = (args: Struct) => Promise<Fields> | Fields;

const optionalText = (text: string | undefined): Typed | undefined => (text ? string(text) : undefined);

/** `gone` is aborted when the connection closes. */
export function methodsFor(service: Service, caller: string, gone: AbortSignal): ReadonlyMap<string, Method> {
  const { environment, sessions, log } = service;
  const { flows } = environment;
  /** The last that this connection made. */
  let own: Session | undefined;
  const polled = new Set<Session>();
  gone.addEventListener("abort", () => polled.forEach(close));

  function close(session: Session): void {
    sessions.delete(session.id);
    polled.delete(session);
    environment.closeSession(session);
  }

  function sessionOf(id: number): Session {
    const session = sessions.get(id);
    if (session === undefined) throw new Error(`there is no session ${id}`);
    return session;
  }

  async function createSession(args: Struct): Promise<Fields> {
    if (sessions.size >= MAX_SESSIONS) throw new Error(`${MAX_SESSIONS} sessions are open, which is the limit`);
    const host = textAt(args, 1) ?? "";
    const session = new Session();
    if (host === "") {
      polled.add(session);
    } else {
      try {
        // The IDL has a signed port.
        const socket = await dialConsole(caller, host, (args.i32(2) ?? 0) & 0xffff, service.credentials);
        void feedConsole(session, socket).then(() => close(session));
      } catch (error) {
        log(`cannot call ${caller} back: ${causeOf(error)}`);
        return { 1: struct({}) };
      }
    }
    sessions.set(session.id, session);
    own = session;
    return { 0: idStruct(session.id) };
  }

  async function submitQuery(args: Struct): Promise<Fields> {
    const options = Object.fromEntries(
      (args.attributes(2) ?? []).map(({ key, value }) => [decoded(key), decoded(value)]),
    );
    const session = sessions.get(Number(options[SUBMITTER_SESSION] ?? own?.id));
    const { message, notes, failed, flow, finite } = await environment.submit(
      required(textAt(args, 1), "a query"),
      options,
      session,
    );
    // FlumeBase's own clients know only the first two fields.
    const isOurs = session?.polled === true;
    const shown = isOurs ? message : [notes, message].filter(Boolean).join("\n");
    const fields = { 1: optionalText(shown), 2: flow === undefined ? undefined : idStruct(flow) };
    return { 0: struct({ ...fields, 3: bool(failed), 4: bool(finite), 5: optionalText(isOurs ? notes : "") }) };
  }

  async function joinFlow(args: Struct): Promise<Fields> {
    const millis = Math.min(Number(args.i64(2) ?? 0), LONGEST_TIMEOUT);
    const timeout = new AbortController();
    const giveUp = (): void => timeout.abort();
    const timer = millis > 0 ? setTimeout(giveUp, millis) : undefined;
    gone.addEventListener("abort", giveUp);
    try {
      return { 0: bool(await flows.join(idOf(args.struct(1)), timeout.signal)) };
    } finally {
      clearTimeout(timer);
      gone.removeEventListener("abort", giveUp);
    }
  }

  function listFlows(): Fields {
    const entries = environment.list().map(({ id, query, name, trouble }) => {
      const info = struct({ 1: idStruct(id), 2: string(query), 3: optionalText(name), 4: optionalText(trouble) });
      return [idStruct(id), info] as const;
    });
    return { 0: map(TYPES.STRUCT, entries) };
  }

  function listFailedFlows(): Fields {
    const structs = flows.failed.all.map(({ id, query, name, reason, restarts, failedAt }) =>
      struct({
        1: idStruct(id),
        2: string(query),
        3: optionalText(name),
        4: string(reason),
        5: i64(restarts),
        6: i64(failedAt),
      }),
    );
    return { 0: list(TYPES.STRUCT, structs) };
  }

  async function pollConsole(args: Struct): Promise<Fields> {
    const session = sessionOf(idOf(args.struct(1)));
    session.polled = true;
    const items = await session.take();
    if (items === undefined) throw new Error("the session has ended");
    const structs = items.map(({ kind, flow, text, detail }) =>
      struct({ 1: string(kind), 2: i64(flow), 3: string(text), 4: optionalText(detail) }),
    );
    return { 0: list(TYPES.STRUCT, structs) };
  }

  function vocabulary(): Fields {
    return { 0: string(JSON.stringify(environment.vocabulary())) };
  }

  /** For a method that returns nothing. */
  const doing =
    (work: (args: Struct) => unknown): Method =>
    async (args) => {
      await work(args);
      return {};
    };
  const first = (args: Struct): number => idOf(args.struct(1));
  const second = (args: Struct): number => idOf(args.struct(2));
  return new Map(
    Object.entries<Method>({
      createSession,
      closeSession: doing((args) => sessions.has(first(args)) && close(sessionOf(first(args)))),
      submitQuery,
      cancelFlow: doing((args) => environment.cancel(first(args))),
      listFlows,
      joinFlow,
      watchFlow: doing((args) => environment.watch(sessionOf(first(args)), second(args))),
      unwatchFlow: doing((args) => environment.unwatch(sessionOf(first(args)), second(args))),
      listWatchedFlows: (args) => ({
        0: list(TYPES.STRUCT, environment.watchedBy(sessionOf(first(args))).map(idStruct)),
      }),
      setFlowName: doing((args) => environment.name(first(args), textAt(args, 2))),
      shutdown: doing(() => {
        log(`${caller} asks for a shutdown`);
        service.shutdown();
      }),
      pollConsole,
      async drawTables(args) {
        sessionOf(idOf(args.struct(1))).drawsTables = true;
        return {};
      },
      listFailedFlows,
      setFlowSink: async (args) => ({ 0: string(await environment.sink(first(args), textAt(args, 2))) }),
      compileFlow: async (args) => ({ 0: string(await environment.standalone(first(args))) }),
      vocabulary,
    }),
  );
}
