// What a request gives, and what the listings show.
"use strict";

const assert = require("node:assert/strict");
const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const { acquire, acquireSync, forWorker, holders, waiters } = require("getname");
const { BUILT, SOURCE, STAGED, recipe, test } = require("./common.js");

test("names are dense, and a released name comes back", async () => {
  const slots = [await acquire("p"), acquireSync("p"), await acquire("p")];
  assert.deepEqual({ ...slots[1] }, { name: 1, value: 1, names: [1], values: [1] });
  slots[1].release();
  assert.deepEqual(
    slots.map((slot) => slot.held),
    [true, false, true],
  );
  assert.equal(acquireSync("p").name, 1);
});

test("a second release leaves the next holder alone", () => {
  const first = acquireSync("p");
  const { release } = first;
  release();
  acquireSync("p");
  release();
  first[Symbol.dispose]();
  assert.equal(holders("p").length, 1);
});

test("disposing releases", () => {
  acquireSync("p")[Symbol.dispose]();
  assert.deepEqual(holders("p"), []);
});

test("values have the type that the caller gave them", () => {
  const all = (pool, options) => acquireSync(pool, { count: "all", ...options }).values;
  assert.deepEqual(all("a", { values: ["7", 8, "x,y", "é😀"] }), ["7", 8, "x,y", "é😀"]);
  assert.deepEqual(all("b", { values: "0..1,x" }), ["0", "1", "x"]);
  assert.deepEqual(all("c", { values: new Set([3, 4, 5]), max: 2 }), [3, 4]);
  assert.deepEqual(all("d", { base: 2 ** 40, stride: 10, max: 2 }), [2 ** 40, 2 ** 40 + 10]);
  assert.equal(String(acquireSync("e", { stride: 5, count: 3 })), "0,5,10");
});

test("a value that a number would round is refused", () => {
  const options = { base: Number.MAX_SAFE_INTEGER };
  assert.equal(acquireSync("p", options).value, Number.MAX_SAFE_INTEGER);
  assert.throws(() => acquireSync("p", options), { name: "RangeError", code: "EOVERFLOW" });
  assert.equal(holders("p").length, 1);
});

test("a port on which something listens is passed over", async () => {
  const server = net.createServer().listen(0, "127.0.0.1").unref();
  await once(server, "listening");
  const { port } = server.address();
  const options = { values: `${port}`, port: true, timeout: 0 };
  await assert.rejects(acquire("p", options), { code: "ETIMEDOUT", message: RegExp(`${port}`) });
  server.close();
  assert.equal((await acquire("p", options)).value, port);
});

test("share takes the least loaded item, and the strictest holder decides", async (project) => {
  await project.hold("-p", "p", "--values", "alone");
  const options = { values: ["alone", "a", "b"], share: 2, timeout: 0 };
  const taken = Array.from({ length: 4 }, () => acquireSync("p", options).value);
  assert.deepEqual(taken, ["a", "b", "a", "b"]);
  assert.throws(() => acquireSync("p", { ...options, share: 3 }), { code: "ETIMEDOUT" });
});

test("a key prefers the item that it does for the command", async (project) => {
  const holder = await project.hold("-p", "a", "--values", "0..999", "--key", "é");
  assert.equal(acquireSync("b", { values: "0..999", key: "é" }).value, holder.value);
});

test("the default pool is GETNAME_POOL, or else default", () => {
  acquireSync({ label: "first" });
  process.env.GETNAME_POOL = "named";
  try {
    acquireSync(undefined, { label: "second" });
    assert.deepEqual([holders()[0].label, holders("default")[0].label], ["second", "first"]);
    process.env.GETNAME_POOL = "";
    assert.equal(holders()[0].label, "first");
    process.env.GETNAME_POOL = "a b";
    assert.throws(() => acquireSync(), { name: "RangeError", message: /GETNAME_POOL/ });
  } finally {
    delete process.env.GETNAME_POOL;
  }
});

test("listings show holders and waiters", async () => {
  assert.deepEqual([holders("p"), waiters("p")], [[], []]);
  const slot = acquireSync("p", { values: ["a", "b"], label: "mine" });
  const waiting = acquire("p", { values: ["a", "b"], count: 2, label: "next" });
  const [[holder], [waiter]] = [holders("p"), waiters("p")];
  slot.release();
  await waiting;
  const who = ({ since }) => ({ pid: process.pid, uid: process.geteuid(), since });
  assert.deepEqual(holder, { name: 0, value: "a", label: "mine", ...who(holder) });
  const request = { wanted: "all of a,b", count: 2, priority: "normal", label: "next" };
  assert.deepEqual(waiter, { ...request, ...who(waiter) });
  assert.ok(Math.abs(holder.since - Date.now()) < 3_600_000);
});

test("forWorker keeps a slot for each request", () => {
  const slot = forWorker("p", { values: ["a", "b"] });
  assert.equal(forWorker("p", { timeout: 5, values: ["a", "b"] }), slot);
  assert.equal(forWorker("p"), slot);
  assert.equal(forWorker("p", { values: ["c"] }).value, "c");
  assert.notEqual(forWorker("q", { values: ["a", "b"] }), slot);
  slot.release();
  assert.ok(forWorker("p", { values: ["a", "b"] }).held);
});

test("forWorker survives loading every module again, the addon too", async (project) => {
  const child = project.node(`
    const slot = forWorker("p");
    for (const file in require.cache) delete require.cache[file];
    const again = require("getname").forWorker;
    console.log(again !== forWorker, again("p") === slot)`);
  assert.equal(await child.line(), "true true");
});

test("a released slot leaves nothing open", async (project) => {
  const descriptors = () => fs.readdirSync("/proc/self/fd").length;
  const before = descriptors();
  for (let i = 0; i < 100; i++) acquireSync("p").release();
  assert.ok(descriptors() <= before);
  await project.run([`${STAGED}/getname`, "-p", "p", "remove"]);
});

test("the examples in the manual share a pool with the command", async (project) => {
  project.write({ ...recipe("Node"), ...recipe("Listing and cancelling") });
  const holder = await project.hold("-p", "db", "--values", "test_a", "--label", "shell");
  assert.equal(await project.run([process.execPath, "example.mjs"]), "using test_b");
  assert.match(await project.run([process.execPath, "holders.cjs"]), /^test_a \d+ shell$/);
  assert.equal(holder.value, "test_a");
});

test("the package's command is this version, with no process in between", async (project) => {
  const command = `${BUILT}/node_modules/.bin/getname`;
  const [, version] = /AC_INIT\(\[getname\], \[(.+?)\]/.exec(
    fs.readFileSync(`${SOURCE}/configure.ac`),
  );
  assert.equal(await project.run([command, "--version"]), `getname ${version}`);
  acquireSync("p");
  const child = project.start([command, "-p", "p", "--", "sh", "-c", "echo $GETNAME; read _"]);
  assert.equal(await child.line(), "1");
  assert.equal(
    fs.readlinkSync(`/proc/${child.pid}/exe`),
    fs.realpathSync(`${BUILT}/node_modules/getname/build/getname`),
  );
});

test("the package's command passes on variables with the names of its own", async (project) => {
  const command = [`${BUILT}/node_modules/.bin/getname`, "--", "printenv", "script", "program"];
  assert.equal(await project.run(command, { env: { script: "a", program: "b" } }), "a\nb");
});
