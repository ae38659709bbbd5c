// What ends the holding of a name, and what does not.
"use strict";

const assert = require("node:assert/strict");
const { once } = require("node:events");
const { Worker } = require("node:worker_threads");
const { acquire, acquireSync, forWorker, holders, waiters } = require("getname");
const { test, until } = require("./common.js");

function thread(script) {
  const prelude = `
    const { acquire, acquireSync, forWorker } = require("getname");
    const { parentPort } = require("node:worker_threads");`;
  return new Worker(prelude + script, { eval: true });
}

test("a held name does not keep the process alive, and a wait does", async (project) => {
  const slot = acquireSync("p", { max: 1 });
  const child = project.node('acquire("p", { max: 1 }).then((slot) => console.log(slot.name))');
  await until(() => waiters("p").length === 1);
  slot.release();
  assert.deepEqual(await child.ended, { status: 0, output: "0" });
  assert.deepEqual(holders("p"), []);
});

test("a process can exit while it waits", async (project) => {
  const child = project.node('acquireSync("p"); acquire("p", { max: 1 }); process.exit(3)');
  assert.deepEqual(await child.ended, { status: 3, output: "" });
});

test("a killed process's name goes to a waiter, though its child lives on", async (project) => {
  const child = project.node(`
    acquireSync("p");
    require("node:child_process").spawn("cat", { stdio: "inherit" });
    console.log("ready")`);
  await child.line();
  const waiting = acquire("p", { max: 1 });
  child.kill("SIGKILL");
  assert.equal((await waiting).name, 0);
  child.stdin.destroy();
});

test("garbage collection frees nothing", async (project) => {
  const child = project.node(
    `
    const slot = new WeakRef(acquireSync("p"));
    const collect = () => (gc(), setImmediate(slot.deref() ? () => setImmediate(collect) : report));
    const report = () => (gc(), setImmediate(() => console.log(holders("p").length)));
    setImmediate(collect)`,
    "--expose-gc",
  );
  assert.equal(await child.line(), "1");
});

for (const [ending, script] of Object.entries({
  returns: "",
  "calls process.exit": "process.exit()",
  throws: "throw new Error('expected')",
})) {
  test(`a thread that ${ending} frees its own names only`, async () => {
    acquireSync("p", { label: "main" });
    const worker = thread(`acquireSync("p"); forWorker("p"); acquire("p"); ${script}`);
    worker.on("error", (error) => assert.equal(error.message, "expected"));
    await new Promise((resolve) => worker.on("exit", resolve));
    assert.deepEqual(
      holders("p").map((holder) => holder.label),
      ["main"],
    );
  });
}

for (const [state, script, waiting] of [
  ["a busy loop", "for (;;);", 0],
  ["a blocking wait", 'acquireSync("p", { max: 1 })', 1],
  ["many waits", 'for (let i = 0; i < 20; i++) acquire("p", { max: 1 })', 20],
]) {
  test(`terminate() in ${state} frees the thread's names and places`, async () => {
    const worker = thread(`acquireSync("p"); ${script}`);
    await until(() => holders("p").length === 1 && waiters("p").length === waiting);
    await worker.terminate();
    assert.deepEqual([holders("p"), waiters("p")], [[], []]);
  });
}

test("terminate() amid handovers leaves nothing behind", async () => {
  for (let round = 1; round <= 8; round++) {
    const worker = thread(`
      let turns = 0;
      for (let i = 0; i < 4; i++) (async () => {
        for (;;) {
          (await acquire("p", { values: ["a", "b"] })).release();
          if (++turns === ${round * 13}) parentPort.postMessage("busy");
        }
      })()`);
    await once(worker, "message");
    await worker.terminate();
    assert.deepEqual([holders("p"), waiters("p")], [[], []]);
  }
});

test("forWorker gives each thread its own slot", async () => {
  const script =
    'parentPort.postMessage(forWorker("own").name); parentPort.on("message", () => {})';
  const mine = forWorker("own").name;
  const workers = [thread(script), thread(script)];
  const theirs = await Promise.all(workers.map((worker) => once(worker, "message")));
  await Promise.all(workers.map((worker) => worker.terminate()));
  assert.equal(new Set([mine, ...theirs.flat()]).size, 3);
});
