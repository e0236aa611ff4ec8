import type { Summary } from "../runtime/engine/metrics/report.js";
import { DATA_ERROR_KINDS, type DataErrorKind } from "./data-errors.js";
import { html, type Part, setText } from "./dom.js";
import { formatCount, formatDuration, NOTHING, plural, SECOND } from "./format.js";
import { rate } from "./rate.js";

/** A few rows are always on their way to a busy sink. */
const LONG_WAIT_MILLIS = 2 * SECOND;

/** `refresh` updates the value, and gives the note beneath it. */
function tile(name: string, label: string, value: Element, refresh: (summary: Summary) => string): Part<Summary> {
  const note = html("dd", "note");
  return {
    element: html("div", `tile ${name}`, html("dt", {}, label), html("dd", "value", value), note),
    update: (summary) => setText(note, refresh(summary)),
  };
}

function ago(now: number, time: number): string {
  return now - time < SECOND ? "just now" : `${formatDuration(SECOND * Math.round((now - time) / SECOND))} ago`;
}

function rateTile(total: "events" | "rows", label: string, noun: string, verb: string): Part<Summary> {
  const present = rate(`${total}PerSecond`);
  return tile(total, label, present.element, (summary) => {
    present.update(summary.beats);
    return `${plural(summary[total], noun)} ${verb}`;
  });
}

function lagTile(): Part<Summary> {
  const lag = html("span", {
    title:
      "The age of the newest event when the flow took it, plus that of the oldest undelivered row. Files have none",
  });
  return tile("lag", "Lag", lag, ({ now, lagMillis, lastEventAt }) => {
    setText(lag, lagMillis === null ? NOTHING : formatDuration(lagMillis));
    return lastEventAt === null ? "no event yet" : `last event ${ago(now, lastEventAt)}`;
  });
}

function undeliveredTile(): Part<Summary> {
  const count = html("span", { title: "Rows that their sinks have yet to take" });
  return tile("undelivered", "Undelivered rows", count, ({ undelivered, waitMillis }) => {
    setText(count, formatCount(undelivered));
    count.className = undelivered > 0 && waitMillis >= LONG_WAIT_MILLIS ? "warn" : "";
    return undelivered > 0 || waitMillis >= SECOND ? `oldest for ${formatDuration(waitMillis)}` : "none";
  });
}

function dataErrorTile({ key, title, tone }: DataErrorKind): Part<Summary> {
  const link = html("a", { href: `#${key}` });
  return tile(key, title, link, (summary) => {
    const { count, examples } = summary[key];
    setText(link, formatCount(count));
    link.className = count > 0 ? tone : "";
    return examples[0] === undefined ? "none" : `latest ${ago(summary.now, examples[0].at)}`;
  });
}

/** The row of headline numbers. */
export function figures(): Part<Summary> {
  const tiles = [
    rateTile("events", "Events per second", "event", "read"),
    rateTile("rows", "Rows per second", "row", "given"),
    lagTile(),
    undeliveredTile(),
    ...DATA_ERROR_KINDS.map(dataErrorTile),
  ];
  return {
    element: html("dl", "figures", ...tiles.map(({ element }) => element)),
    update(summary: Summary): void {
      for (const each of tiles) each.update(summary);
    },
  };
}
