// The option `check`.
"use strict";

const assert = require("node:assert/strict");
const { acquire, acquireSync, holders, waiters } = require("getname");
const { recipe, test, until } = require("./common.js");

for (const call of [acquire, acquireSync]) {
  const take = async (options) => call("p", options);

  test(`${call.name}: a value is held for its check, and passed over if refused`, async () => {
    const seen = [];
    const check = (value) => {
      seen.push(value);
      assert.throws(() => acquireSync("p", { values: [value], timeout: 0 }), { code: "ETIMEDOUT" });
      return value % 2 === 0;
    };
    const slot = await take({ values: [1, 2, 3, 4], count: 2, check });
    assert.deepEqual(slot.values, [2, 4]);
    assert.deepEqual(new Set(seen), new Set([1, 2, 3, 4]));
    assert.equal(holders("p").length, 2);
  });

  test(`${call.name}: a refused value is checked again`, async () => {
    let checks = 0;
    assert.equal((await take({ values: ["a"], check: () => ++checks > 1 })).value, "a");
    assert.equal(checks, 2);
  });

  test(`${call.name}: a check that never passes ends in an error, with nothing held`, async () => {
    const check = () => false;
    for (const timeout of [0, 30]) {
      const expected = { code: "ETIMEDOUT", message: /check/ };
      await assert.rejects(take({ values: "a,b", check, timeout }), expected);
    }
    await assert.rejects(take({ check }), { code: "ERANGE" });
    assert.deepEqual([holders("p"), waiters("p")], [[], []]);
  });

  test(`${call.name}: no further value is checked after the timeout`, async () => {
    for (const [timeout, checked] of Object.entries({ 10: [0], 0: [0, 1, 2] })) {
      const seen = [];
      const check = (value) => {
        seen.push(value);
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
        return false;
      };
      const expected = { code: "ETIMEDOUT", message: /failed the check/ };
      await assert.rejects(take({ max: 3, check, timeout: Number(timeout) }), expected);
      assert.deepEqual([seen, holders("p"), waiters("p")], [checked, [], []]);
    }
  });

  test(`${call.name}: a check that throws or gives no boolean leaves nothing held`, async () => {
    await assert.rejects(take({ check: () => assert.fail("its own") }), { message: "its own" });
    await assert.rejects(take({ check: () => {} }), { name: "TypeError", message: /^check/ });
    assert.deepEqual([holders("p"), waiters("p")], [[], []]);
  });
}

test("only acquire awaits a check", async () => {
  const options = { base: 10, check: async (value) => value > 10 };
  assert.throws(() => acquireSync("p", options), { name: "TypeError", message: /Promise/ });
  assert.equal((await acquire("p", options)).value, 11);
});

test("a value is checked at the handover, and a refusal does not hold back others", async () => {
  const slot = acquireSync("p", { values: "a" });
  let usable = true;
  const fussy = acquire("p", { values: "a", check: () => usable });
  const other = acquire("p", { values: "a", check: () => true });
  usable = false;
  slot.release();
  (await other).release();
  await until(() => waiters("p").length === 1);
  usable = true;
  assert.equal((await fussy).value, "a");
});

test("the event loop runs between checks", async () => {
  const controller = new AbortController();
  const seen = [];
  const check = (value) => seen.push(value) === 0;
  setImmediate(() => controller.abort());
  const taking = acquire("p", { max: 3, check, signal: controller.signal });
  await assert.rejects(taking, { name: "AbortError" });
  assert.deepEqual([seen, holders("p"), waiters("p")], [[0], [], []]);
});

test("an abort ends a check that hangs", async () => {
  const controller = new AbortController();
  const taking = acquire("p", { check: () => new Promise(() => {}), signal: controller.signal });
  controller.abort();
  assert.equal(acquireSync("p", { max: 1, timeout: 0 }).name, 0);
  await assert.rejects(taking, { name: "AbortError" });
});

test("the example in the manual", async (project) => {
  project.write({ ...recipe("Checking a value"), "devices/tablet": "" });
  assert.equal(await project.run([process.execPath, "check.mjs"]), "testing on the tablet");
});
