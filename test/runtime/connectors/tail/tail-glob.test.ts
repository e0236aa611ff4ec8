import { appendFileSync, mkdirSync, readdirSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { confineTo } from "../../../../runtime/connectors/common/files/confinement.js";
import { inputSpec, openSource } from "../../../../runtime/connectors/source-spec.js";
import { lines } from "../../../../runtime/formats/framing/text-framing.js";
import { scratch } from "../../../support/folders.js";
import { LONG, oneIn, sampled } from "../../../support/long-run.js";
import { eventually, runFlow, sqlString } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { rotatedLog } from "../../../support/rotation.js";
import { ALWAYS, site } from "../../../support/state.js";

const script = (spec) => `CREATE STREAM s (line STRING) FROM SOURCE ${sqlString(spec)}; SELECT line FROM s`;

/** A flow whose lines go to out.csv. */
async function node(spec, files = {}) {
  const place = await site(script(spec), files, ["--output", "out.csv"]);
  const seen = () => place.lines("out.csv").slice(1);
  function write(name, text) {
    mkdirSync(dirname(place.path(name)), { recursive: true });
    appendFileSync(place.path(name), text);
  }
  /** Starts a container as the kubelet does: the log, and then the link. */
  function container(pod, restarts, way = { kubelet: true }) {
    const [log, link] = [`pods/ns_${pod}_uid/app/${restarts}.log`, `containers/${pod}_ns_app-${restarts}f.log`].map(
      place.path,
    );
    for (const path of [log, link]) mkdirSync(dirname(path), { recursive: true });
    const writer = rotatedLog(log, way);
    symlinkSync(log, link);
    return { ...writer, link, folder: dirname(dirname(log)) };
  }
  const sees = (...all) => eventually(() => expect(seen().sort()).toEqual(all.sort()));
  return { ...place, seen, write, container, sees };
}

test("a glob finds files in folders that appear later, and fromEnd is for those that were there", async () => {
  const place = await node('multitail("logs/**/*.{log,txt}", "one.log")');
  const flow = place.start();
  const late = await node('tail("./*.log", true)', { "a.log": "old\n" });
  late.start();
  await eventually(() => expect([place.read("out.csv"), late.read("out.csv")]).toEqual(["line\n", "line\n"]));
  for (const name of ["logs/a.log", "logs/x/y/b.txt", "logs/c.csv", "logs/.d.log", "one.log"])
    place.write(name, `${name}\n`);
  for (const name of ["a.log", "b.log"]) late.write(name, `${name}\n`);
  await place.sees("logs/a.log", "logs/x/y/b.txt", "one.log");
  await late.sees("a.log", "b.log");
  expect((await flow.stop()).stderr).toBe("");
});

test("a name that looks like a glob is a file's, if that is there or appears", async () => {
  const place = await node('tail("a[1].log")', { "a[1].log": "1\n", "a1.log": "other\n" });
  place.start();
  const later = await node('tail("b[1].log")');
  const waiting = later.start();
  await eventually(() => expect(waiting.stderr).toBe("waiting for a file that matches b[1].log\n"));
  later.write("b[1].log", "2\n");
  await Promise.all([place.sees("1"), later.sees("2")]);
});

test("an output that the glob would come to match is refused", async () => {
  const flow = await runFlow(script('tail("**/*.log")'), { args: ["--output=out.log"] });
  expect([flow.code, flow.stderr]).toEqual([2, expect.stringContaining("that file is an input")]);
});

const LAYOUTS = [
  ['tail("containers/*.log")', { kubelet: true }],
  ['multitail("containers/*.log", "pods/*/*/*.log*")', { kubelet: true }],
  ['tail("pods/**/*.log")', { delaycompress: true }],
];

sampled(
  times(12, (round) => [...LAYOUTS[round % LAYOUTS.length], round]),
  oneIn(12, 1),
)("%s gives each line once through rotations, restarts and kills (%#)", async (spec, way, round) => {
  const random = randomSource(round);
  const place = await node(spec);
  const written = [];
  const pods = [];
  const emit = (pod) => {
    const fresh = times(1 + random.below(60), (index) => `line ${written.length + index} of ${pod.name}`);
    pod.log.write(fresh.map((line) => `${line}\n`).join(""));
    written.push(...fresh);
  };
  let flow = place.start([ALWAYS]);
  await eventually(() => expect(place.saved()).toBeDefined());
  for (let step = 0; step < 40; step++) {
    if (pods.length === 0 || random.chance(0.1))
      pods.push({ name: `p${step}`, restarts: 0, log: place.container(`p${step}`, 0, way) });
    const pod = random.pick(pods);
    emit(pod);
    if (random.chance(0.3)) {
      for (const isSafe of pod.log.rotate()) {
        if (isSafe) emit(pod);
        if (random.chance(0.2)) await new Promise((resolve) => setTimeout(resolve, 20));
      }
    } else if (random.chance(0.15)) {
      pod.log.close();
      pod.log = place.container(pod.name, ++pod.restarts, way);
    }
    if (step % 20 === 9) await flow.stop("SIGKILL");
    if (step % 20 === 14) flow = place.start([ALWAYS]);
    if (step % 20 === 19) await place.sees(...written);
  }
  await flow.stop();
  expect(place.seen().sort()).toEqual(written.sort());
});

test("a pod that has gone leaves no state and no open file", LONG, async () => {
  const spec = 'tail("containers/*.log")';
  const place = await node(spec);
  // A window makes each log a partition too.
  await place.compile(
    `${script(spec)}; SELECT count(*) AS c FROM s OVER RANGE INTERVAL 1 SECOND PRECEDING INTO SINK 'null'`,
  );
  const [stays, whole, dangling, unlinked] = ["a", "b", "c", "d"].map((pod) => place.container(pod, 0));
  const flow = place.start([ALWAYS]);
  for (const log of [stays, whole, dangling, unlinked]) log.write("first\n");
  await place.sees(...times(4, () => "first"));
  for (const _ of whole.rotate());
  for (const log of [whole, dangling, unlinked]) log.write("last\n");
  await place.sees(...times(4, () => "first"), "last", "last", "last");
  for (const path of [whole.folder, whole.link, dangling.folder, unlinked.link]) rmSync(path, { recursive: true });
  const descriptors = `/proc/${flow.child.pid}/fd`;
  await eventually(() => {
    stays.write("more\n");
    expect(JSON.stringify(place.saved())).not.toMatch(/containers\/[bcd]/);
    const open = readdirSync(descriptors).map((fd) => readlinkSync(join(descriptors, fd)));
    expect(open.filter((path) => path.includes("pods"))).toEqual([expect.stringContaining("ns_a_uid")]);
  });
  expect((await flow.stop()).stderr).toBe("");
});

test("each file is a partition under the path that matched, and a link may not lead out of a server's folders", async () => {
  const root = scratch({ "open/pods/0.log": "inside\n", "open/links/x": "", "secret/0.log": "outside\n" });
  symlinkSync(join(root, "open/pods/0.log"), join(root, "open/links/a.log"));
  symlinkSync(join(root, "secret/0.log"), join(root, "open/links/b.log"));
  symlinkSync(join(root, "secret"), join(root, "open/links/folder"));
  confineTo({ read: [join(root, "open")], write: [], closed: [] });
  onTestFinished(() => confineTo(undefined));
  const source = await openSource(inputSpec(`tail("${root}/open/links/{*,*/*}.log")`), {});
  const read = [];
  await source.run({
    framing: lines,
    stop: AbortSignal.abort(),
    step: (work) => work(),
    notice: (message) => read.push(message),
    deliver: async ({ origin, text }) => void read.push([origin.name, origin.partition, text]),
  });
  const path = join(root, "open/links/a.log");
  expect(read).toEqual([[path, path, "inside\n"]]);
  expect(source.warnings).toEqual([
    expect.stringContaining("links/folder cannot be listed"),
    expect.stringContaining("b.log: it is outside the folders"),
  ]);
});
