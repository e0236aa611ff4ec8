import type { Settings } from "../../runtime/core/settings.js";
import { Environment } from "../../server/environment/environment.js";
import { Session } from "../../server/environment/session.js";
import type { Connection } from "./connection.js";

/** `patient`: its flows wait for the shell, which so gets every row. */
export async function openEmbedded(settings: Settings, patient: boolean, drawsTables: boolean): Promise<Connection> {
  const environment = await Environment.open({ settings, log: () => {} });
  const session = new Session(patient);
  session.drawsTables = drawsTables;
  const close = (): Promise<void> => environment.shutdown().then(() => session.close());
  return {
    submit: (text, options) => environment.submit(text, options, session),
    take: () => session.take(),
    flows: async () => environment.list(),
    failedFlows: async () => environment.flows.failed.all,
    watched: async () => environment.watchedBy(session),
    watch: async (flow) => environment.watch(session, flow),
    unwatch: async (flow) => environment.unwatch(session, flow),
    cancel: async (flow) => environment.cancel(flow),
    join: async (flow) => void (await environment.flows.join(flow, new AbortController().signal)),
    name: async (flow, name) => void (await environment.name(flow, name)),
    sink: (flow, spec) => environment.sink(flow, spec),
    compile: async (flow) => environment.standalone(flow),
    vocabulary: async () => environment.vocabulary(),
    shutdown: close,
    close,
  };
}
