import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { PartitionStates, partitionName } from "../../../../runtime/connectors/kafka/consumer/partition-states.js";
import { EventBatch } from "../../../../runtime/formats/events/batch.js";
import { LiveTime } from "../../../../runtime/operators/watermarks/live-time.js";

beforeEach(() => void vi.useFakeTimers({ toFake: ["performance"] }));
afterEach(() => void vi.useRealTimers());

const NEVER = Number.NEGATIVE_INFINITY;
const IDLE = "all are idle";
const NOW = 1_800_000_000_000;

/** Three partitions, which are idle after a second. */
function topic() {
  const notices = [];
  const states = new PartitionStates();
  const time = new LiveTime({ stream: "t", idle: 1000, heapLimit: 2 ** 30, notice: (notice) => notices.push(notice) });
  time.partitions.statuses = states.byName;
  time.pass(NOW, 0);
  const atEnd = (partitions) => {
    for (const partition of partitions) states.caughtUp(partition, performance.now(), false);
  };
  function reached() {
    const { areAllIdle, greatest } = time.partitions.survey();
    return areAllIdle ? IDLE : greatest;
  }
  atEnd([0, 1, 2]);
  return {
    states,
    time,
    notices,
    reached,
    give(partition, at) {
      states.fellBehind(partition);
      const origin = { name: `partition ${partition}`, unit: "event", count: 0, partition: partitionName(partition) };
      time.beginBatch(new EventBatch(origin, Buffer.alloc(0), { bounds: [] }));
      time.note(at, undefined);
      time.endBatch(0);
      states.delivered(partition);
      atEnd([partition]);
      return reached();
    },
    wait(millis, answering = [0, 1, 2]) {
      vi.advanceTimersByTime(millis);
      time.pass(time.now + millis, millis);
      time.tick(millis);
      atEnd(answering);
      return reached();
    },
  };
}

test("time is that of the slowest partition", () => {
  const { give } = topic();
  expect([give(0, 90), give(1, 50), give(2, 10), give(2, 70), give(1, 99), give(2, 20)]).toEqual([
    NEVER,
    NEVER,
    10,
    50,
    70,
    70,
  ]);
});

test("an idle partition holds nothing up, and when all are idle time goes on from the newest", () => {
  const { give, wait, time } = topic();
  give(2, 10);
  wait(600);
  give(0, 90);
  give(1, 50);
  expect([wait(399), wait(1), wait(599), wait(1)]).toEqual([10, 50, 50, IDLE]);
  expect(time.drift()).toBe(90);
});

test("one whose broker does not answer, or that has a backlog, is not idle", () => {
  const { give, wait, states, reached } = topic();
  give(0, 90);
  give(1, 50);
  give(2, 10);
  expect(wait(5000, [0, 1])).toBe(10);
  states.lostTouch(2);
  expect([wait(5000), wait(999), wait(1)]).toEqual([10, 10, IDLE]);
  states.fellBehind(1);
  expect(reached()).toBe(50);
});

test("nor is one with an open transaction", () => {
  const { give, wait, states, reached } = topic();
  give(0, 90);
  give(1, 50);
  wait(5000);
  states.caughtUp(1, performance.now(), true);
  expect(reached()).toBe(50);
});

test("when a whole topic wakes, each partition is waited for again", () => {
  const { give, wait } = topic();
  wait(5000);
  wait(50);
  expect([give(0, 90), give(1, 50), give(2, 70)]).toEqual([NEVER, NEVER, 50]);
});

test("a partition that wakes behind the watermark is waited for longer from then on", () => {
  const { give, wait, notices, time } = topic();
  give(1, 50);
  wait(900);
  give(0, 80);
  wait(600);
  expect(give(0, 90)).toBe(90);
  time.idleWatermark = 85;
  give(1, 50);
  expect(notices).toEqual([expect.stringMatching(/t \(partition 1\) was quiet .*flumebase.idle.time=3000/)]);
  expect([wait(2999), wait(1)]).toEqual([50, IDLE]);
});

test("looking ahead ends when the slowest partition has no more, though others have a backlog that waits for it", () => {
  const { give, wait, states, time } = topic();
  for (const [partition, at] of [10, 50, 70].entries()) for (const more of [0, 1, 2]) give(partition, at + more);
  states.fellBehind(1);
  states.fellBehind(2);
  expect(time.limit).toBe(NEVER);
  for (let ticks = 0; ticks < 25; ticks++) {
    states.delivered(0);
    wait(50, [0]);
    time.partitions.expectAll();
  }
  expect(time.limit).toBe(Number.POSITIVE_INFINITY);
});

test("after a restart, a partition that is ahead holds nothing up though it has not been read again", () => {
  const earlier = topic();
  for (const [partition, at] of [10, 50, 70].entries())
    for (const more of [0, 1, 2]) earlier.give(partition, at + more);
  const { give, time } = topic();
  time.restore(earlier.time.save(), NEVER);
  expect(give(0, 20)).toBe(20);
});
