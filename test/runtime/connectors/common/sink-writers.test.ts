// Trees of sinks that fail and refuse rows at random, against what fan-out and failover promise.
import { expect, test } from "vitest";
import { BufferedSink } from "../../../../runtime/connectors/common/delivery/buffered-sink.js";
import {
  Failover,
  FanOut,
  pendingFor,
  RowRefused,
  SinkDown,
  SkipRefused,
} from "../../../../runtime/connectors/common/delivery/sink-writer.js";
import { randomSource, times } from "../../../support/random.js";

/** `has`: the row is where this tree must put it, or a sink of the tree that refuses it has set it aside. */
function randomTree(random, depth, hasBackup = false) {
  const tree = depth > 0 && random.chance(0.7) ? randomGroup(random, depth, hasBackup) : randomLeaf(random);
  return hasBackup ? tree : { ...tree, carrier: new SkipRefused(tree.carrier) };
}

function randomGroup(random, depth, hasBackup) {
  const [kind, count] = [random.pick([FanOut, Failover]), 2 + random.below(2)];
  const parts = times(count, (at) => randomTree(random, depth - 1, hasBackup || (kind === Failover && at < count - 1)));
  return {
    carrier: new kind(parts.map(({ carrier }) => carrier)),
    has: (number) => parts[kind === FanOut ? "every" : "some"]((part) => part.has(number)),
    leaves: parts.flatMap(({ leaves }) => leaves),
  };
}

function randomLeaf(random) {
  const got = [];
  const refused = new Set(times(random.pick([0, 3, 60]), () => random.below(70)));
  const carrier = {
    done: 0,
    async send(rows) {
      for (const { number, values } of pendingFor(this, rows)) {
        const finish = async () => {
          got.push(values[0]);
          this.done = number;
        };
        if (random.chance(0.3)) await Promise.resolve();
        if (random.chance(0.05)) throw new SinkDown(0);
        if (refused.has(number)) throw new RowRefused(number, finish);
        await finish();
      }
    },
    async close() {},
  };
  return { carrier, has: (number) => got.includes(number), leaves: [got] };
}

test("every row arrives where it must, in order, and at no sink twice; and is settled only then", async () => {
  for (let seed = 0; seed < 150; seed++) {
    const random = randomSource(seed);
    const { carrier, has, leaves } = randomTree(random, 3);
    const courier = new BufferedSink("s", carrier, {
      stop: new AbortController().signal,
      failure: new AbortController(),
    });
    const settlements = [];
    for (let written = 0; written < 60; ) {
      for (let left = random.below(12); left > 0; left--) {
        courier.begin(0);
        courier.add(++written);
        courier.end();
      }
      await courier.flush();
      const numbers = times(written, (index) => index + 1);
      settlements.push(courier.settled().then(() => numbers.filter((number) => !has(number))));
      if (random.chance(0.3)) await new Promise(setImmediate);
    }
    await courier.close();
    expect((await Promise.all(settlements)).flat()).toEqual([]);
    for (const got of leaves) expect(got).toEqual([...new Set(got)].sort((a, b) => a - b));
  }
});
