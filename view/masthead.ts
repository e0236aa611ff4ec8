import { printable } from "../runtime/core/printable.js";
import type { FlowList, Report } from "../runtime/engine/metrics/report.js";
import { html, type Part, setText } from "./dom.js";
import { formatClock, formatCount, formatDuration, plural } from "./format.js";
import { type Health, healthBadge } from "./health.js";
import type { Answer } from "./poll.js";

function factsOf(data: Report | FlowList): string {
  if ("flows" in data) return plural(data.flows.length, "flow");
  const { now, started, memoryBytes, cpuSeconds } = data;
  const memory = `${formatCount(memoryBytes / 1e6)} MB`;
  return `up ${formatDuration(now - started)} · ${memory} · ${formatDuration(1000 * cpuSeconds)} of CPU`;
}

function healthOf({ trouble, warnings }: Report): Health {
  if (trouble !== null) return ["bad", "Unhealthy"];
  return warnings.length > 0 ? ["warn", "Degraded"] : ["good", "Live"];
}

function healthOfList({ flows }: FlowList): Health {
  const count = flows.filter(({ trouble }) => trouble !== null).length;
  return count > 0 ? ["bad", `${formatCount(count)} unhealthy`] : ["good", "Live"];
}

/** The title, the health, and what keeps the figures from being current. */
export function masthead(): Part<Answer> & { isPaused(): boolean } {
  const title = html("h1");
  const health = healthBadge();
  const facts = html("span", "facts");
  const pause = html("button", { type: "button" }, "Pause");
  const notice = html("p", { class: "notice", role: "alert" });
  const back = /\/flows\/[^/]+\/$/.test(location.pathname) ? [html("a", { href: "../../" }, "← Flows")] : [];
  const bar = html("div", "bar", html("span", "brand", "rtsql"), ...back, title, health.element, facts, pause);
  let last: Report | FlowList | undefined;
  let paused = false;

  function showData(data: Report | FlowList): void {
    last = data;
    const name = "flows" in data ? "Flows" : data.title;
    document.title = printable(`${name} · rtsql`);
    setText(title, name);
    setText(facts, factsOf(data));
    if ("flows" in data) show(healthOfList(data), []);
    else
      show(healthOf(data), [
        ...(data.trouble === null ? [] : [`The flow is not healthy: ${data.trouble}`]),
        ...data.warnings,
      ]);
  }

  function show(state: Health, sentences: readonly string[]): void {
    health.update(state);
    notice.dataset.tone = state[0];
    setText(notice, sentences.map((sentence) => (/[.…]$/.test(sentence) ? sentence : `${sentence}.`)).join("\n"));
  }

  function showFailure(reason: string | null): void {
    const subject = last !== undefined && "flows" in last ? "server" : "flow";
    const cause = reason === null ? `The ${subject} does not answer; it may have ended.` : `No report: ${reason}.`;
    const age = last === undefined ? "" : ` These figures are from ${formatClock(last.now)} UTC.`;
    show(last === undefined ? ["idle", "Waiting"] : ["bad", "Stale"], [`${cause}${age} Trying again…`]);
  }

  pause.onclick = (): void => {
    paused = !paused;
    setText(pause, paused ? "Resume" : "Pause");
    health.update(["idle", paused ? "Paused" : "Waiting"]);
  };
  health.update(["idle", "Waiting"]);
  return {
    element: html("header", "masthead", bar, notice),
    update: (answer) => ("data" in answer ? showData(answer.data) : showFailure(answer.reason)),
    isPaused: () => paused,
  };
}
