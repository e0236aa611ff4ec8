// Node's globals and modules for the browser's bundle, as far as compiling needs them.
import { md5, sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { Buffer } from "buffer/index.js";
import path from "path-browserify";

const HASHES = { md5, sha1, sha256, sha512 };

function createHash(algorithm) {
  const state = HASHES[algorithm].create();
  return {
    update(data) {
      state.update(Buffer.from(data));
      return this;
    },
    digest: () => bytesToHex(state.digest()),
  };
}

function isIPv6(text) {
  const address = /^([\da-f:.]+)(?:%[\da-z.:-]+)?$/i.exec(text)?.[1];
  return address !== undefined && URL.canParse(`http://[${address}]`);
}

const MODULES = {
  buffer: {
    Buffer,
    isAscii: (bytes) => bytes.every((byte) => byte < 0x80),
    // Decoding replaces each malformed sequence, so only UTF-8 comes back as it was.
    isUtf8: (bytes) => Buffer.from(bytes.toString()).equals(bytes),
  },
  crypto: { createHash, hash: (algorithm, data) => createHash(algorithm).update(data).digest() },
  net: { isIPv6 },
  path,
  // avsc needs these to parse a schema.
  util: {
    inherits: (child, parent) => Object.setPrototypeOf(child.prototype, parent.prototype),
    deprecate: (method) => method,
    debuglog: () => () => {},
    format: (text, ...values) =>
      text.replace(/%[sdj]/g, (mark) => (mark === "%j" ? JSON.stringify(values.shift()) : values.shift())),
  },
};

/** Any other export is a function that throws. It is inherited, since esbuild copies a module's own properties. */
export function standInFor(module) {
  const missing = (_, name) =>
    name === "__esModule"
      ? undefined
      : () => {
          throw new Error(`${String(name)} of ${module} needs Node, and the compiler is running without it`);
        };
  return Object.setPrototypeOf({ ...MODULES[module] }, new Proxy({}, { get: missing }));
}

const process = { cwd: () => "/", env: {}, getBuiltinModule: (name) => standInFor(name.replace(/^node:/, "")) };

export { Buffer, process };
