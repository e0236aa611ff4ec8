import type { Report } from "../runtime/engine/metrics/report.js";
import type { ClockReport } from "../runtime/operators/watermarks/report.js";
import { holdsSelection, html, type Part, panel, scroller } from "./dom.js";
import { formatCount, formatDuration, formatTime, NOTHING } from "./format.js";

interface Column {
  readonly title: string;
  readonly help: string;
  text(clock: ClockReport, now: number): string;
}

const COLUMNS: readonly Column[] = [
  { title: "Stream", help: "A live stream that a window or a join reads", text: ({ stream }) => stream },
  {
    title: "Watermark (UTC)",
    help: "Windows that end by this time have given their rows",
    text: ({ watermark }) => (watermark === null ? NOTHING : formatTime(watermark)),
  },
  {
    title: "Behind",
    help: "How far the watermark is behind the clock",
    text: ({ watermark }, now) => (watermark === null ? NOTHING : formatDuration(Math.max(0, now - watermark))),
  },
  {
    title: "Disorder",
    help: "How far out of order events have lately come",
    text: ({ disorderMillis }) => formatDuration(disorderMillis),
  },
  {
    title: "Slack",
    help: "How long rows wait for events that are out of order",
    text: ({ slackMillis }) => formatDuration(slackMillis),
  },
  {
    title: "Idle after",
    help: "How long the stream waits for a partition that is quiet",
    text: ({ idleMillis }) => formatDuration(idleMillis),
  },
  {
    title: "Partitions",
    help: "Files, senders, hosts or a topic's partitions, each with a time of its own",
    text: ({ partitions, idlePartitions }) =>
      formatCount(partitions) + (idlePartitions > 0 ? ` (${formatCount(idlePartitions)} idle)` : ""),
  },
];

/** What each live stream has learned of its events' times. */
export function eventTimePanel(): Part<Report> {
  const head = html("tr", {}, ...COLUMNS.map(({ title, help }) => html("th", { scope: "col", title: help }, title)));
  const body = html("tbody");
  const table = html("table", {}, html("thead", {}, head), body);
  const element = panel("event-time", "Event time", [], scroller("Event time", table));
  return {
    element,
    update({ clocks, now }: Report): void {
      element.hidden = clocks.length === 0;
      if (holdsSelection(body)) return;
      body.replaceChildren(
        ...clocks.map((clock) =>
          html("tr", {}, ...COLUMNS.map(({ title, text }) => html("td", { "data-label": title }, text(clock, now)))),
        ),
      );
    },
  };
}
