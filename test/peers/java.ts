import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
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

/** Starts a Flume agent called `agent`, in a folder of its own. */
export function startAgent(properties, files = {}) {
  const cwd = scratch({ ...files, "agent.properties": properties });
  const args = [
    "-Xmx256m",
    "-cp",
    classPath("flume"),
    "org.apache.flume.node.Application",
    "-n",
    "agent",
    "-f",
    "agent.properties",
  ];
  return launch("java", args, { cwd });
}
