import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { vi } from "vitest";
import { ROOT, read, scratch } from "../support/folders.js";
import { launch } from "../support/programs.js";

const classPaths = new Map();

/** Has Maven fetch what the peer's pom.xml names. */
export function classPath(peer) {
  if (!classPaths.has(peer)) {
    mkdirSync(join(ROOT, ".cache"), { recursive: true });
    const output = join(ROOT, ".cache", `${peer}-${process.pid}.classpath`);
    const pom = join(ROOT, "test/peers", peer, "pom.xml");
    execFileSync("mvn", ["-q", "-B", "-f", pom, "dependency:build-classpath", `-Dmdep.outputFile=${output}`], {
      stdio: "inherit",
    });
    classPaths.set(peer, read(output));
  }
  return classPaths.get(peer);
}

/** Runs one of the programs in this folder, from its source. */
export const startJava = (peer, program, args, options) =>
  launch("java", ["-Xmx512m", "-cp", classPath(peer), join(ROOT, "test/peers", program), ...args], options);

/** Starts a Flume agent called `agent`, in a folder of its own. */
export const startAgent = (properties, files = {}, env = {}) =>
  agentIn(scratch({ ...files, "agent.properties": properties }), env);

export function agentIn(cwd, env = {}) {
  const main = ["org.apache.flume.node.Application", "-n", "agent", "-f", "agent.properties"];
  return launch("java", ["-Xmx256m", "-cp", classPath("flume"), ...main], { cwd, env: { ...process.env, ...env } });
}

/** Lines of an agent's configuration. `kind` is sources, channels or sinks, and `parts` has each one's properties. */
export function components(kind, parts) {
  const lines = Object.entries(parts).flatMap(([name, properties]) =>
    Object.entries(properties).map(([key, value]) => `agent.${kind}.${name}.${key} = ${value}\n`),
  );
  return `agent.${kind} = ${Object.keys(parts).join(" ")}\n${lines.join("")}`;
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

async function knock(port) {
  const socket = connect(port, "127.0.0.1");
  await once(socket, "connect");
  socket.destroy();
}

export const untilListening = (port) => vi.waitFor(() => knock(port), { timeout: 120_000, interval: 200 });

export const PASSWORD = "changeit";

/** A key for 127.0.0.1 as Java keeps it, and its certificate as PEM. */
export function keyStore() {
  const cwd = scratch();
  const keytool = (words) =>
    execFileSync("keytool", `${words} -keystore keys.p12 -storepass ${PASSWORD}`.split(" "), { cwd, stdio: "pipe" });
  keytool("-genkeypair -keyalg RSA -dname CN=flume -ext san=ip:127.0.0.1");
  const certificate = keytool("-exportcert -rfc");
  return { "keys.p12": readFileSync(join(cwd, "keys.p12")), "cert.pem": certificate };
}
