// The queue: order, timeouts, aborts, and what a wait costs the rest of the process.
"use strict";

const assert = require("node:assert/strict");
const { getEventListeners } = require("node:events");
const fs = require("node:fs");
const { acquire, acquireSync, cancel, holders, waiters } = require("getname");
const { STAGED, test, until } = require("./common.js");

const ONE = { max: 1 };

test("100 waiters leave fs.promises working, and are served in order", async () => {
  const first = acquireSync("p", ONE);
  const served = [];
  const all = Array.from({ length: 100 }, async (_, i) => {
    const slot = await acquire("p", ONE);
    served.push(i);
    slot.release();
  });
  await fs.promises.stat(__filename);
  assert.equal(waiters("p").length, 100);
  first.release();
  await Promise.all(all);
  assert.deepEqual(served, [...all.keys()]);
});

test("of many equal waiters only some are in the queue, and all are served in order", async () => {
  const first = acquireSync("p", ONE);
  const controller = new AbortController();
  const served = [];
  const all = Array.from({ length: 400 }, async (_, i) => {
    const slot = await acquire("p", ONE);
    served.push(i);
    slot.release();
  });
  assert.equal(waiters("p").length, 128);
  const aborted = acquire("p", { ...ONE, signal: controller.signal });
  controller.abort();
  await assert.rejects(aborted, { name: "AbortError" });
  for (const timeout of [0, 20]) {
    await assert.rejects(acquire("p", { ...ONE, timeout }), { code: "ETIMEDOUT" });
  }
  assert.equal((await acquire("p", { max: 2 })).name, 1);
  first.release();
  await Promise.all(all);
  assert.deepEqual(served, [...all.keys()]);
});

test("no name in time is ETIMEDOUT, never early, and leaves the queue", async () => {
  acquireSync("p", ONE);
  for (const timeout of [0, 0.5, 150]) {
    for (const call of [acquire, acquireSync]) {
      const start = performance.now();
      const expected = { code: "ETIMEDOUT", message: /^pool 'p': .*a name below 1/ };
      await assert.rejects(async () => call("p", { ...ONE, timeout }), expected);
      assert.ok(performance.now() - start >= timeout);
      assert.deepEqual(waiters("p"), []);
    }
  }
});

test("a huge timeout waits", async () => {
  let slot = acquireSync("p", ONE);
  for (const timeout of [2 ** 31, 2 ** 63, Infinity]) {
    const next = acquire("p", { ...ONE, timeout });
    assert.equal(waiters("p").length, 1);
    slot.release();
    slot = await next;
  }
});

test("an abort leaves the queue at once, and rejects with its reason", async () => {
  acquireSync("p", ONE);
  const controller = new AbortController();
  const waiting = acquire("p", { ...ONE, signal: controller.signal });
  const reason = new Error("enough");
  controller.abort(reason);
  assert.deepEqual(waiters("p"), []);
  await assert.rejects(waiting, (error) => error === reason);
});

test("a signal that is already aborted takes nothing", async () => {
  await assert.rejects(acquire("p", { signal: AbortSignal.abort() }), { name: "AbortError" });
  assert.deepEqual(holders("p"), []);
});

test("an abort gives back a name that has arrived but was not yet delivered", async () => {
  const slot = acquireSync("p", ONE);
  const controller = new AbortController();
  const waiting = acquire("p", { ...ONE, signal: controller.signal });
  slot.release();
  while (holders("p").length === 0); // without a turn of the event loop
  controller.abort();
  await assert.rejects(waiting, { name: "AbortError" });
  assert.deepEqual(holders("p"), []);
});

test("an abort at any moment of a delivery gives either a held slot or nothing", async () => {
  const outcomes = new Set();
  for (let delay = 0; delay < 20; delay++) {
    const controller = new AbortController();
    const check = async () => true;
    const taking = acquire("p", { check, signal: controller.signal }).catch((error) => error);
    for (let i = 0; i < delay; i++) await null;
    controller.abort();
    const outcome = await taking;
    const delivered = outcome !== controller.signal.reason;
    assert.deepEqual([holders("p").length, waiters("p")], [Number(delivered), []]);
    if (delivered) outcome.release();
    outcomes.add(delivered);
  }
  assert.equal(outcomes.size, 2);
});

test("the event loop runs while a removed pool is tried again", async () => {
  acquireSync("p");
  fs.rmSync(`/dev/shm/getname.${process.env.GETNAME_SCOPE}.p`);
  let turned = false;
  setImmediate(() => (turned = true));
  await assert.rejects(acquire("p"), { code: "EIDRM" });
  assert.ok(turned);
  assert.throws(() => acquireSync("p"), { code: "EIDRM" });
});

test("an abort after delivery leaves the slot held", async () => {
  const controller = new AbortController();
  await acquire("p", { signal: controller.signal });
  assert.deepEqual(getEventListeners(controller.signal, "abort"), []);
  controller.abort();
  assert.equal(holders("p").length, 1);
});

test("a blocking wait keeps its place through a signal that has a listener", async (project) => {
  const slot = acquireSync("p", ONE);
  const child = project.node(`
    process.on("SIGUSR2", () => {});
    console.log(acquireSync("p", { max: 1 }).name);
    process.stdin.resume()`);
  await until(() => waiters("p").length === 1);
  const later = acquire("p", ONE);
  child.kill("SIGUSR2");
  slot.release();
  assert.equal(await child.line(), "0");
  child.kill("SIGKILL");
  await later;
});

test("Ctrl-C ends a blocking wait", async (project) => {
  acquireSync("p", ONE);
  const child = project.node('acquireSync("p", { max: 1 })');
  await until(() => waiters("p").length === 1);
  child.kill("SIGINT");
  assert.equal((await child.ended).status, "SIGINT");
});

test("callers wait for room in a pool at its capacity, and get its values", async (project) => {
  project.write({ "getnamed.conf": "[p]\ncapacity = 2\nvalues = a,b\n" });
  const daemon = project.start([`${STAGED}/getnamed`, "--config", "getnamed.conf"]);
  await until(() => daemon.output.includes("ready in scope"));
  const slots = [acquireSync("p"), acquireSync("p")];
  assert.deepEqual(
    slots.map((slot) => slot.value),
    ["a", "b"],
  );
  assert.throws(() => acquireSync("p", { timeout: 60 }), { code: "ETIMEDOUT" });
  await assert.rejects(acquire("p", { signal: AbortSignal.timeout(60) }), { name: "TimeoutError" });
  const waiting = acquire("p");
  slots[1].release();
  assert.equal((await waiting).value, "b");
});

test("cancel also ends the calls that wait outside the queue", async () => {
  const slot = acquireSync("p", ONE);
  const sweep = Array.from({ length: 150 }, () => acquire("p", { ...ONE, label: "sweep" }));
  const spared = acquire("p", { ...ONE, label: "spared" });
  const urgent = acquire("p", { ...ONE, priority: "high" });
  assert.deepEqual(
    waiters("p")
      .slice(0, 2)
      .map((waiter) => waiter.priority),
    ["high", "normal"],
  );
  assert.equal(cancel("p", { label: "sw*" }), 128);
  const outcomes = await Promise.allSettled(sweep);
  assert.deepEqual(new Set(outcomes.map(({ reason }) => reason.code)), new Set(["ECANCELED"]));
  slot.release();
  (await urgent).release();
  await spared;
  assert.throws(() => acquireSync("p", { priority: "urgent" }), { code: "ERR_OUT_OF_RANGE" });
});
