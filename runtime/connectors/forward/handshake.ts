// Each side proves that it has the shared key, by a digest of it with a salt from each.

import { createHash, randomBytes } from "node:crypto";
import type { Bytes } from "../../core/values/binary.js";
import { isSameSecret } from "../common/receiving/secrets.js";
import { MessagePack, pack } from "./msgpack.js";

/** Fluentd refuses a server whose name is its own, as the machine's would often be. */
const SERVER_NAME = "rtsqlc";
/** A stranger's first message is no longer than this. */
export const MAX_PING_BYTES = 4096;

export class Handshake {
  // Text, since some clients decode what is sent as a string.
  private readonly nonce = randomBytes(12).toString("base64");

  constructor(private readonly key: Bytes) {}

  /** An empty `auth` asks for no user's name and password. */
  helo(): Buffer {
    return pack(["HELO", { nonce: this.nonce, auth: "", keepalive: true }]);
  }

  /** The answer to the sender's first message, and why the sender is refused, if it is. */
  pong(ping: Buffer): { readonly reply: Buffer; readonly refusal: string | undefined } {
    const input = new MessagePack(ping);
    const isWhole = input.step() === "array" && input.items === 6;
    const [type, name = "", salt = "", digest = ""] = Array.from({ length: isWhole ? 4 : 0 }, () =>
      input.step() === "text" ? input.text() : "",
    );
    const isProven = isSameSecret(digest, this.digest(salt, name));
    const refusal =
      type !== "PING"
        ? "it has no shared key, which this port requires"
        : isProven
          ? undefined
          : "its shared key is wrong";
    const proof = refusal === undefined ? [SERVER_NAME, this.digest(salt, SERVER_NAME)] : ["", ""];
    return { reply: pack(["PONG", refusal === undefined, refusal ?? "", ...proof]), refusal };
  }

  private digest(salt: Bytes, name: Bytes): string {
    return createHash("sha512").update(`${salt}${name}${this.nonce}${this.key}`, "latin1").digest("hex");
  }
}
