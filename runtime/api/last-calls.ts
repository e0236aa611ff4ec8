// A sender that gets no OK sends its call again. A receipt says how much of a call is on disk, to know it by.

import { randomBytes } from "node:crypto";
import type { Receipt } from "../formats/events/receipt.js";
import { bootId } from "./boot-id.js";

const MOST_RECEIPTS = 1024;
/** A sender that has not come back this long after a start is not expected to. */
const EXPECTED_MILLIS = 600_000;

export interface SavedReceipt extends Receipt {
  /** The call's OK may have been sent. */
  readonly answered?: true;
  /** The sender left before the OK was sent. */
  readonly abandoned?: true;
}

/** The last call of each connection to one port. */
export class LastCalls {
  private readonly own = { run: randomBytes(6).toString("hex"), boot: bootId().slice(0, 8) };
  private readonly began = performance.now();
  /** By key, oldest first. */
  private readonly receipts = new Map<string, SavedReceipt>();
  /** The run that wrote the newest receipt. */
  private lastRun: string | undefined;

  constructor(saved: readonly SavedReceipt[] = []) {
    for (const receipt of saved) this.put(receipt);
  }

  /** Gives the fields that all the receipts of a connection's next call share. */
  open(host: string, connection: string): Omit<Receipt, "count" | "digest"> {
    const key = `${this.own.run} ${connection}`;
    return { ...this.own, key, host, previous: this.receipts.get(key)?.digest };
  }

  /** Called when the receipt's events have been written to disk, or read back. */
  add(receipt: SavedReceipt): void {
    if (receipt.replaces !== undefined) this.receipts.delete(receipt.replaces);
    this.put(receipt);
  }

  /** Called when every call that has been added is on disk, and is about to be answered. */
  markAnswered(): void {
    for (const [key, receipt] of this.receipts) {
      if (receipt.run !== this.lastRun || receipt.answered || receipt.abandoned) continue;
      this.receipts.set(key, { ...receipt, answered: true });
    }
  }

  /** The sender has left, and will send that call again on a connection that may have the same name. */
  abandon(key: string): void {
    const receipt = this.receipts.get(key);
    this.receipts.delete(key);
    if (receipt !== undefined) this.put({ ...receipt, key: `${key} ${receipt.digest}`, abandoned: true });
  }

  /** The calls that this host may send again, longest first. */
  expectedFrom(host: string): SavedReceipt[] {
    return this.current()
      .filter((receipt) => receipt.host === host && (receipt.abandoned || receipt.run !== this.own.run))
      .sort((a, b) => b.count - a.count);
  }

  /** After a loss of power, the record that says that a call was answered may be missing. */
  wasNeverAnswered({ answered, abandoned, boot }: SavedReceipt): boolean {
    return abandoned === true || (!answered && boot !== "" && boot === this.own.boot);
  }

  /** After a clean stop, each answer of this run has reached its sender. */
  save(isCleanStop: boolean): SavedReceipt[] {
    return this.current().filter(({ run, abandoned }) => !isCleanStop || abandoned || run !== this.own.run);
  }

  private current(): SavedReceipt[] {
    const all = [...this.receipts.values()];
    return performance.now() - this.began < EXPECTED_MILLIS ? all : all.filter(({ run }) => run === this.own.run);
  }

  private put(receipt: SavedReceipt): void {
    const { receipts } = this;
    receipts.delete(receipt.key);
    receipts.set(receipt.key, receipt);
    if (receipts.size > MOST_RECEIPTS) receipts.delete(receipts.keys().next().value as string);
    this.lastRun = receipt.run;
  }
}
