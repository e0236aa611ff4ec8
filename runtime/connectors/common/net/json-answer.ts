import type { Answer } from "./web-client.js";

/** Empty if the body is not JSON. */
export function jsonOf<T>({ body }: Answer): Partial<T> {
  try {
    return JSON.parse(body.toString()) ?? {};
  } catch {
    return {};
  }
}
