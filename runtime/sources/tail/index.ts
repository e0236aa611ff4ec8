import { basename } from "node:path";
import { encodeUtf8 } from "../../values/binary.js";
import { type Intake, type Source, withAttribute } from "../source.js";
import { Cursor } from "./cursor.js";
import { Follower } from "./follower.js";
import { LogFile } from "./log-file.js";

/** Polling works on every file system, network ones too, which change notification does not. */
const POLL_MILLIS = 50;
/** After a stop: enough to pass a rotation and take what was just written, but not a whole backlog. */
const STEPS_AFTER_STOP = 16;

export interface Tail {
  /** Resolves to whether there may be more to read at once. */
  step(): Promise<boolean>;
  /** Gives the events that are held, and unless the flow is stopping, takes a half-written line as whole. */
  flush(): Promise<void>;
  close(): void;
}

export function openTails(paths: readonly string[], fromEnd: boolean): Source {
  const opened = paths.map((path) => ({ path, file: LogFile.open(path) }));
  const cursors = opened.map(({ file }) => (file !== undefined && fromEnd ? Cursor.atEnd(file) : undefined));
  return {
    live: true,
    run(intake: Intake): Promise<void> {
      const followers = opened.map(({ path, file }, index) => {
        if (file === undefined) intake.notice(`waiting for ${path} to appear`);
        return new Follower(path, intakeFor(path, intake), file, cursors[index]);
      });
      return poll(async () => followers, intake.stop);
    },
  };
}

export function intakeFor(path: string, intake: Intake): Intake {
  return withAttribute(intake, "tailSrcFile", encodeUtf8(basename(path)));
}

/** The files take turns, so that a busy one keeps no other waiting. */
export async function poll(current: () => Promise<readonly Tail[]>, stop: AbortSignal): Promise<void> {
  async function stepEach(tails: readonly Tail[]): Promise<Tail[]> {
    const busy: Tail[] = [];
    for (const tail of tails) if (await tail.step()) busy.push(tail);
    return busy;
  }
  while (!stop.aborted) {
    const tails = await current();
    // Many files are looked at less often, so that they cost no more than a few.
    const next = performance.now() + Math.max(POLL_MILLIS, tails.length);
    for (let busy = await stepEach(tails); !stop.aborted; busy = await stepEach(busy)) {
      await new Promise((resolve) =>
        busy.length > 0 ? setImmediate(resolve) : setTimeout(resolve, next - performance.now()),
      );
      if (busy.length === 0 || performance.now() >= next) break;
    }
  }
  const tails = await current();
  for (let steps = 0, busy = tails; steps < STEPS_AFTER_STOP; steps++) busy = await stepEach(busy);
  for (const tail of tails) {
    await tail.flush();
    tail.close();
  }
}
