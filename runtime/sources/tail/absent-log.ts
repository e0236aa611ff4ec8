import { existsSync } from "node:fs";
import type { Follower } from "./follower.js";
import type { Tail } from "./poll.js";
import type { SavedFollower } from "./resume.js";

/** Keeps the place in a log that is not there at the start, as on a disk that is yet to be mounted. */
export class AbsentLog implements Tail {
  private follower: Follower | undefined;

  constructor(
    private readonly path: string,
    private readonly saved: SavedFollower,
    private readonly resume: () => Promise<Follower>,
  ) {}

  async step(): Promise<boolean> {
    if (this.follower === undefined && existsSync(this.path)) this.follower = await this.resume();
    return this.follower?.step() ?? false;
  }

  save(): SavedFollower {
    return this.follower?.save() ?? this.saved;
  }

  async flush(): Promise<void> {
    await this.follower?.flush();
  }

  close(): void {
    this.follower?.close();
  }
}
