// Prometheus's text format.

import type { ClockReport } from "../../operators/watermarks/report.js";
import type { OutputReport, Report } from "./report.js";

type Labels = Readonly<Record<string, string | number>>;
type Sample = readonly [value: number | null | undefined, labels?: Labels];

export interface Family<Subject> {
  /** A name that ends in `_total` is a counter's, and any other a gauge's. */
  readonly name: string;
  readonly help: string;
  samples(subject: Subject): readonly Sample[];
}

function one(name: string, help: string, value: (report: Report) => number | null): Family<Report> {
  return { name, help, samples: (report) => [[value(report)]] };
}

function byStream(name: string, help: string, value: (clock: ClockReport) => number | null): Family<Report> {
  return { name, help, samples: ({ clocks }) => clocks.map((clock) => [value(clock), { stream: clock.stream }]) };
}

function byOutput(name: string, help: string, value: (output: OutputReport) => number): Family<Report> {
  return { name, help, samples: ({ outputs }) => outputs.map((output) => [value(output), { output: output.name }]) };
}

const seconds = (millis: number | null): number | null => (millis === null ? null : millis / 1000);

/** A flow that gives no report has only this. */
export const HEALTH_METRIC: Family<Pick<Report, "trouble">> = {
  name: "rtsql_healthy",
  help: "1 if the flow is healthy, else 0",
  samples: ({ trouble }) => [[Number(trouble === null)]],
};

export const FLOW_METRICS: readonly Family<Report>[] = [
  HEALTH_METRIC,
  one("rtsql_events_total", "Events read", ({ events }) => events),
  byOutput("rtsql_rows_total", "Rows given, by output", ({ rows }) => rows),
  byOutput("rtsql_undelivered_rows", "Rows that an output's sinks have yet to take", ({ undelivered }) => undelivered),
  one("rtsql_undelivered_age_seconds", "How long the oldest of those rows has waited", ({ waitMillis }) =>
    seconds(waitMillis),
  ),
  byOutput("rtsql_refused_rows_total", "Rows that a sink refused, and that were set aside", ({ refused }) => refused),
  byOutput(
    "rtsql_sinks_down",
    "An output's sinks that are down, with or without a backup",
    ({ sinksDown }) => sinksDown,
  ),
  {
    name: "rtsql_step_rows_total",
    help: "Rows that each step of the plan has passed on",
    samples: ({ steps }) => steps.map(({ id, kind, rows }) => [rows, { step: id, kind }]),
  },
  {
    name: "rtsql_step_held",
    help: "Buckets, sessions or events that each window or join holds",
    samples: ({ steps }) => steps.map(({ id, kind, held }) => [held, { step: id, kind }]),
  },
  one("rtsql_late_events_total", "Events that came after their rows were given", ({ late }) => late.count),
  one("rtsql_rejected_events_total", "Events that were rejected", ({ rejected }) => rejected.count),
  one("rtsql_bad_values_total", "Bad values that did not cost their row", ({ badValues }) => badValues.count),
  one(
    "rtsql_lag_seconds",
    "The age of the newest event when the flow took it, plus that of the oldest undelivered row",
    ({ lagMillis }) => seconds(lagMillis),
  ),
  one("rtsql_last_event_timestamp_seconds", "When the flow last took an event", ({ lastEventAt }) =>
    seconds(lastEventAt),
  ),
  byStream("rtsql_watermark_timestamp_seconds", "The event time up to which rows have been given", ({ watermark }) =>
    seconds(watermark),
  ),
  byStream("rtsql_disorder_seconds", "How far out of order events have lately come", ({ disorderMillis }) =>
    seconds(disorderMillis),
  ),
  byStream("rtsql_slack_seconds", "How long rows wait for events that are out of order", ({ slackMillis }) =>
    seconds(slackMillis),
  ),
  byStream("rtsql_idle_time_seconds", "How long the stream waits for a quiet partition", ({ idleMillis }) =>
    seconds(idleMillis),
  ),
  byStream(
    "rtsql_partitions",
    "Files, senders, hosts or topic partitions with a time of their own",
    ({ partitions }) => partitions,
  ),
  byStream(
    "rtsql_idle_partitions",
    "Partitions that the stream is not waiting for",
    ({ idlePartitions }) => idlePartitions,
  ),
  one("process_start_time_seconds", "When the process began", ({ started }) => seconds(started)),
  one("process_cpu_seconds_total", "Processor time used", ({ cpuSeconds }) => cpuSeconds),
  one("process_resident_memory_bytes", "Memory in use", ({ memoryBytes }) => memoryBytes),
];

function printLabels(labels: Labels): string {
  const quoted = (value: string): string => value.toWellFormed().replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
  const pairs = Object.entries(labels).map(([name, value]) => `${name}="${quoted(String(value))}"`);
  return pairs.length === 0 ? "" : `{${pairs.join(",")}}`;
}

/** Each subject's samples have its labels before their own. */
export function printMetrics<Subject>(
  families: readonly Family<Subject>[],
  subjects: readonly (readonly [Subject, Labels])[],
): string {
  const printFamily = ({ name, help, samples }: Family<Subject>): string[] => {
    const lines = subjects.flatMap(([subject, common]) =>
      samples(subject).flatMap(([value, own]) =>
        typeof value === "number" ? `${name}${printLabels({ ...common, ...own })} ${value}\n` : [],
      ),
    );
    const type = name.endsWith("_total") ? "counter" : "gauge";
    return lines.length === 0 ? [] : [`# HELP ${name} ${help}.\n# TYPE ${name} ${type}\n`, ...lines];
  };
  return families.flatMap(printFamily).join("");
}
