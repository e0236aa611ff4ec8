import type { PartitionStatus } from "../../../operators/watermarks/source-traits.js";

interface State extends PartitionStatus {
  unread: boolean;
  quiet: number;
  /** The partition has had an event since it was last at its end. */
  heard: boolean;
  quietSince: number | undefined;
}

/** The name by which the stream's clock knows a partition. */
export function partitionName(partition: number): string {
  return String(partition);
}

/** Which partitions have records to read, and for how long the others' brokers have had none. An outage is no silence. */
export class PartitionStates {
  readonly byName = new Map<string, State>();

  hasUnread(partition: number): boolean {
    return this.at(partition).unread;
  }

  fellBehind(partition: number): void {
    this.at(partition).unread = true;
  }

  delivered(partition: number): void {
    this.at(partition).heard = true;
  }

  lostTouch(partition: number): void {
    Object.assign(this.at(partition), { unread: true, quietSince: undefined, quiet: 0 });
  }

  /** All that it held at `asOf`, on the clock of `performance.now`, has been read. */
  caughtUp(partition: number, asOf: number, expectsMore: boolean): void {
    const own = this.at(partition);
    if (own.heard || expectsMore || own.quietSince === undefined) own.quietSince = performance.now();
    Object.assign(own, { unread: false, heard: false, quiet: Math.max(0, asOf - own.quietSince) });
  }

  private at(partition: number): State {
    const { byName } = this;
    while (byName.size <= Math.max(partition, 0))
      byName.set(partitionName(byName.size), { unread: true, heard: false, quietSince: undefined, quiet: 0 });
    return byName.get(partitionName(partition)) as State;
  }
}
