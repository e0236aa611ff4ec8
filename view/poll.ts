import type { FlowList, Report } from "../runtime/engine/metrics/report.js";

const PAUSE_MILLIS = 1000;
const TIMEOUT_MILLIS = 15_000;

/** A reason is null if nothing answered. */
export type Answer = { readonly data: Report | FlowList } | { readonly reason: string | null };

async function ask(): Promise<Answer> {
  // A plain relative address would inherit the page's user name and password, which fetch refuses.
  const address = new URL("report.json", location.origin + location.pathname);
  try {
    const response = await fetch(address, { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
    if (response.ok) return { data: await response.json() };
    const isPlain = response.headers.get("content-type")?.startsWith("text/plain");
    return { reason: (isPlain && (await response.text()).trim()) || `HTTP status ${response.status}` };
  } catch {
    return { reason: null };
  }
}

/** One request at a time, and none while it is not wanted, since a report takes the flow's own time. */
export async function poll(isWanted: () => boolean, take: (answer: Answer) => void): Promise<void> {
  try {
    const answer = isWanted() && (await ask());
    if (answer && isWanted()) take(answer);
  } finally {
    setTimeout(() => poll(isWanted, take), PAUSE_MILLIS);
  }
}
