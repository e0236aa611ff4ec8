// Events a CPU second as bars, in a panel for each kind of input.
import { ENGINES } from "../engines/index.mjs";

/** Mid tones with no background, since the page may be light or dark whatever the system's scheme. */
const INK = "#768390";
const COLOURS = { flow: "#2f81f7", flink: "#e5604d", duckdb: "#c9a227" };
const PANELS = [
  ["Nexmark as CSV", ["csv"]],
  ["Nexmark as JSON Lines", ["json"]],
  ["Other inputs", ["hits", "regex", "avro"]],
];
const [WIDTH, LEFT, HEAD, PLOT, PANEL, BAR] = [880, 34, 34, 120, 180, 8];

const text = (x, y, words, more = "") => `<text x="${x}" y="${y}" ${more}>${words}</text>`;
const box = (x, y, width, height, colour) =>
  `<rect x="${x}" y="${y.toFixed(1)}" width="${width}" height="${height.toFixed(1)}" fill="${colour}"/>`;

/** Round numbers from zero to just beyond the greatest. */
function ticksUpTo(greatest) {
  const power = 10 ** Math.floor(Math.log10(greatest / 4));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => 4 * size >= greatest);
  return Array.from({ length: Math.ceil(greatest / step) + 1 }, (_, index) => Number((index * step).toPrecision(3)));
}

function panel(title, tasks, top) {
  const millions = ({ engines }, name) => (engines[name]?.cpuRate ?? 0) / 1e6;
  const names = Object.keys(COLOURS);
  const ticks = ticksUpTo(Math.max(...tasks.flatMap((task) => names.map((name) => millions(task, name)))));
  const base = top + 30 + PLOT;
  const heightOf = (value) => (value / ticks.at(-1)) * PLOT;
  const slot = (WIDTH - LEFT) / tasks.length;
  const bar = Math.max(BAR, Math.min(3 * BAR, Math.floor(slot / 4)));
  const grid = ticks.flatMap((tick) => {
    const y = Math.round(base - heightOf(tick));
    const line = `<path d="M${LEFT} ${y + 0.5}H${WIDTH}" stroke="${INK}" opacity="${tick === 0 ? 0.8 : 0.25}"/>`;
    return [line, text(LEFT - 6, y + 4, tick, 'text-anchor="end"')];
  });
  const groups = tasks.flatMap((task, index) => {
    const middle = Math.round(LEFT + (index + 0.5) * slot);
    const bars = names.map((name, place) => {
      const height = heightOf(millions(task, name));
      return box(Math.round(middle + (place - 1.5) * bar), base - height, bar - 1, height, COLOURS[name]);
    });
    const label = slot > 150 ? `${task.query} (${task.title})` : task.query;
    return [...bars, text(middle, base + 16, label, 'text-anchor="middle"')];
  });
  return [text(LEFT, top + 18, title, 'font-weight="600"'), ...grid, ...groups];
}

export function chart(figures) {
  const panels = PANELS.map(([title, formats]) => [
    title,
    figures.filter(({ format }) => formats.includes(format)),
  ]).filter(([, tasks]) => tasks.length > 0);
  const title = "Millions of events a CPU second, after start-up (higher is better)";
  const legend = Object.entries(COLOURS).flatMap(([name, colour], index) => {
    const x = WIDTH - 240 + 80 * index;
    return [box(x, 9, 12, 12, colour), text(x + 18, 20, ENGINES[name].title, 'font-size="14"')];
  });
  const height = HEAD + PANEL * panels.length;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="system-ui, sans-serif" font-size="13" fill="${INK}">`,
    `<title>${title}</title>`,
    text(LEFT, 20, title, 'font-size="15" font-weight="600"'),
    ...legend,
    ...panels.flatMap(([name, tasks], index) => panel(name, tasks, HEAD + PANEL * index)),
    "</svg>\n",
  ].join("\n");
}
