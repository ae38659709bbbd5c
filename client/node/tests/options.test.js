// Bad arguments, and pools that cannot be used.
"use strict";

const assert = require("node:assert/strict");
const { once } = require("node:events");
const fs = require("node:fs");
const { inspect } = require("node:util");
const { Worker } = require("node:worker_threads");
const { acquire, acquireSync, forWorker, holders, waiters } = require("getname");
const { test } = require("./common.js");

const WRONG = {
  TypeError: {
    max: ["4", 4n, null],
    count: ["2", true],
    values: [4, {}, null, [null], [["a"]], Buffer.from("ab")],
    base: ["3000"],
    stride: ["1"],
    key: [1],
    port: [3000],
    share: ["2"],
    check: ["true", true],
    timeout: ["1s"],
    label: [1],
    system: ["yes"],
    signal: [new AbortController(), null],
    maximum: [4],
  },
  RangeError: {
    max: [0, -1, 1.5, NaN, 2 ** 31],
    count: [0, -1],
    values: [[], "", [""], ["a\0b"], ["\ud800"], [0.5], "a,,b", "[0,1]"],
    base: [-1, 2 ** 53],
    stride: [0],
    share: [0, 65536],
    key: ["", "a\0"],
    timeout: [-1, NaN],
    label: ["a\0"],
  },
};

test("a wrong or unknown option is named, and nothing is taken", async () => {
  for (const [name, options] of Object.entries(WRONG)) {
    for (const [option, values] of Object.entries(options)) {
      for (const value of values) {
        const given = { [option]: value };
        const expected = { name, message: RegExp(`^(unknown option ')?${option}\\b`) };
        await assert.rejects(acquire("p", given), expected, inspect(given));
        assert.throws(() => acquireSync("p", given), expected, inspect(given));
        assert.throws(() => forWorker("p", given), expected, inspect(given));
      }
    }
  }
  assert.deepEqual(holders("p"), []);
});

test("a list that looks like a slip is taken, with one warning", async (project) => {
  const child = project.node(`
    for (const pool of ["p", "q"]) console.log(acquireSync(pool, { values: "0-3" }).value)`);
  assert.equal(await child.line(), "0-3");
  assert.equal((await child.ended).output.match(/Warning: getname: values .*0\.\.3/g).length, 1);
});

test("a wrong pool or options argument is named", () => {
  for (const call of [acquireSync, forWorker, holders, waiters]) {
    for (const pool of ["", "a/b", "a\0", "x".repeat(65)]) {
      assert.throws(() => call(pool), { name: "RangeError", message: /^pool must/ });
    }
    assert.throws(() => call(4), { name: "TypeError", message: /^pool must/ });
    assert.throws(() => call("p", ["a"]), { name: "TypeError", message: /^options must/ });
    assert.throws(() => call(["a"]), { name: "TypeError", message: /^options must/ });
    assert.throws(() => call("p", { signal: AbortSignal.abort() }), /unknown option 'signal'/);
  }
});

test("options that do not go together get the library's explanation", async () => {
  const refused = (options, code, message) =>
    assert.rejects(acquire("p", options), { name: "RangeError", code, message });
  await refused({ key: "k" }, "EINVAL", /^pool 'p': .*key/);
  await refused({ values: "a", base: 1 }, "EINVAL", /base/);
  await refused({ share: 2 }, "EINVAL", /shar/);
  await refused({ max: 2, count: 3 }, "ERANGE", /never be more than 2/);
});

test("a pool that cannot be used gives a code", async () => {
  const { GETNAME_SCOPE: scope } = process.env;
  await assert.rejects(acquire(scope, { system: true }), { name: "Error", code: "ENOENT" });
  assert.throws(() => holders(scope, { system: true }), { code: "ENOENT" });
  acquireSync("p").release();
  fs.truncateSync(`/dev/shm/getname.${scope}.p`, 8192);
  assert.throws(() => holders("p"), { code: "EUCLEAN", message: /damaged/ });
});

test("a variable that only a thread's copy of the environment has is refused", async () => {
  for (const variable of ["GETNAME_SCOPE", "GETNAME_DIR"]) {
    const env = { ...process.env, [variable]: "another" };
    const worker = new Worker('require("getname").acquireSync("p")', { eval: true, env });
    const [error] = await once(worker, "error");
    assert.match(error.message, new RegExp(`${variable}.*before Node starts`));
  }
});

test("GETNAME_DIR is where the pools are, or else an error", () => {
  const mine = acquireSync("p");
  const directory = (process.env.GETNAME_DIR = fs.mkdtempSync("/dev/shm/node-"));
  try {
    const other = acquireSync("p");
    assert.deepEqual([mine.name, other.name, fs.readdirSync(directory).length], [0, 0, 1]);
    other.release();
    fs.rmSync(directory, { recursive: true });
    assert.throws(() => acquireSync("p"), { code: "ENOTDIR", message: /GETNAME_DIR.*not exist/ });
    assert.throws(() => holders("p"), { code: "ENOTDIR" });
  } finally {
    delete process.env.GETNAME_DIR;
    fs.rmSync(directory, { recursive: true, force: true });
    mine.release();
  }
});
