import type { Receipts } from "./legacy/receipts.js";

/** The sender at the other end of a connection, as its protocol sees it. */
export interface Peer {
  readonly host: string;
  /** The port's. */
  readonly receipts: Receipts;
  notice(message: string): void;
}
