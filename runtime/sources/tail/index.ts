import type { Intake, Source } from "../source.js";
import { Cursor } from "./cursor.js";
import { Follower } from "./follower.js";
import { LogFile } from "./log-file.js";

/** Polling works on every file system, network ones too, which change notification does not. */
const POLL_MILLIS = 50;
/** After a stop: enough to pass a rotation and take what was just written, but not a whole backlog. */
const STEPS_AFTER_STOP = 16;

export function openTail(path: string, fromEnd: boolean): Source {
  const file = LogFile.open(path);
  const cursor = file !== undefined && fromEnd ? Cursor.atEnd(file) : undefined;
  return {
    live: true,
    async run(intake: Intake): Promise<void> {
      if (file === undefined) intake.notice(`waiting for ${path} to appear`);
      const follower = new Follower(path, intake, file, cursor);
      while (!intake.stop.aborted) {
        const more = await follower.step();
        await new Promise((resolve) => (more ? setImmediate(resolve) : setTimeout(resolve, POLL_MILLIS)));
      }
      for (let steps = 0; steps < STEPS_AFTER_STOP && (await follower.step()); steps++);
      follower.close();
    },
  };
}
