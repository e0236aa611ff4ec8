import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import { sendAll } from "./avro-sender.mjs";

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** Has `start(port)` spawn a program on a free port, and waits until it listens there. */
export async function listening(start) {
  const port = await freePort();
  const child = start(port);
  process.on("exit", () => child.kill());
  const isUp = () =>
    sendAll(port, [], 1).then(
      () => true,
      () => false,
    );
  while (!(await isUp())) {
    if (child.exitCode !== null) throw new Error(`${child.spawnfile} ended before it listened`);
    await setTimeout(200);
  }
  return { port, child, stop: () => child.kill() && once(child, "exit") };
}
