import type { Credentials } from "./credentials.js";
import { acceptTls, deflated, isDeflate, isTls } from "./layers.js";
import type { Sender } from "./sender.js";

/**
 * Takes off TLS and deflate, in either order: Flume 1.9 compresses inside TLS, and later releases outside it.
 * Gives the first bytes of what is within, or undefined if the sender leaves before it sends any.
 */
export async function unwrap(
  sender: Sender,
  credentials: Credentials | undefined,
  { headLength, mayDeflate }: { headLength: number; mayDeflate: boolean },
): Promise<Buffer | undefined> {
  let secure = false;
  let compressed = false;
  for (;;) {
    const head = await sender.peek(headLength);
    if (head === undefined) return undefined;
    if (!secure && isTls(head)) {
      if (credentials === undefined) throw new Error("it uses TLS, and the flow was started without --tls-cert");
      await sender.addLayer("its TLS handshake", (lower) => acceptTls(lower, credentials));
      secure = true;
    } else if (mayDeflate && !compressed && isDeflate(head)) {
      await sender.addLayer("its compressed bytes", async (lower) => deflated(lower));
      compressed = true;
    } else if (credentials !== undefined && !secure) {
      throw new Error("it does not use TLS, which this port requires");
    } else {
      return head;
    }
  }
}
