// The package's functions. index.d.ts documents them.
"use strict";

// First, so that a bundle gets the advice of addon.js before another require() fails.
const { addon, cString, libraryError } = require("./addon.js");
// From the module and not the global, which a test may have replaced with a fake timer.
const { setImmediate } = require("node:timers");
const { Attempt } = require("./attempt.js");
const {
  ASYNC_OPTIONS,
  CANCEL_OPTIONS,
  LISTING_OPTIONS,
  PRIORITIES,
  SYNC_OPTIONS,
  parse,
} = require("./request.js");

/** @typedef {import("./slot.js").Slot} Slot */

/**
 * Loaded by the first call that is not served at once. Until then no call needs admitting.
 * @type {typeof import("./admission.js") | undefined}
 */
let admission;

/** @param {unknown[]} given */
async function acquire(...given) {
  const request = parse(given, ASYNC_OPTIONS);
  const attempt = new Attempt(request);

  if (request.signal?.aborted) throw request.signal.reason;
  try {
    const atOnce = admission === undefined && request.check === undefined && attempt.look();
    return atOnce ? attempt.keep() : await waitInTurn(request, attempt);
  } catch (error) {
    attempt.abandon();
    throw error;
  }
}

/**
 * @param {import("./request.js").Request} request
 * @param {Attempt} attempt
 */
async function waitInTurn(request, attempt) {
  const { check, signal } = request;
  let onAbort = () => {};
  /** @type {Promise<undefined>} */
  const aborted = new Promise((resolve) => {
    onAbort = () => {
      attempt.abandon();
      resolve(undefined);
    };
  });

  // The signal is read after every await, since an abort has given back whatever was taken.
  signal?.addEventListener("abort", onAbort);
  admission ??= require("./admission.js");
  const leave = admission.applyForAdmission(request, (refusal) => attempt.admit(refusal));
  try {
    if (!attempt.admitted) await attempt.admission();
    if (attempt.refusal !== undefined) throw attempt.refusal;
    if (signal?.aborted) throw signal.reason;
    for (;;) {
      // The first look comes before any other await, so callers queue in the order of their calls.
      const taken = attempt.look() || (await Promise.race([aborted, attempt.wait()]));
      if (signal?.aborted) throw signal.reason;
      if (!taken) continue;
      if (check === undefined) return attempt.keep();

      const checks = Promise.all(attempt.values.map(async (value) => check(value)));
      const verdicts = await Promise.race([aborted, checks]);
      if (signal?.aborted) throw signal.reason;
      if (attempt.confirm(verdicts ?? [])) return attempt.keep();

      // The next value may be free at once, and awaiting a promise lets no timer or I/O run.
      await new Promise((resolve) => setImmediate(resolve));
      if (signal?.aborted) throw signal.reason;
    }
  } catch (error) {
    attempt.abandon();
    leave(error);
    throw error;
  } finally {
    leave(undefined);
    signal?.removeEventListener("abort", onAbort);
  }
}

/** @param {import("./request.js").Request} request */
function takeSync(request) {
  const { check } = request;
  const attempt = new Attempt(request);
  try {
    for (;;) {
      if (!attempt.look() && !attempt.waitSync()) continue;
      if (check === undefined || attempt.confirm(attempt.values.map((value) => check(value)))) {
        return attempt.keep();
      }
    }
  } catch (error) {
    attempt.abandon();
    throw error;
  }
}

/** @param {unknown[]} given */
function acquireSync(...given) {
  return takeSync(parse(given, SYNC_OPTIONS));
}

/**
 * The slots of forWorker, oldest first. The addon keeps the set, because jest evaluates this module
 * again for each test file.
 * @type {Set<{ pool: string, wanted: string, slot: Slot }>}
 */
const workerSlots = addon.keepForThread(new Set());

/** @param {unknown[]} given */
function forWorker(...given) {
  const request = parse(given, SYNC_OPTIONS);
  const pool = JSON.stringify([request.pool, request.system]);
  const wanted = JSON.stringify(request.wanted);
  for (const kept of workerSlots) {
    if (!kept.slot.held) workerSlots.delete(kept);
    else if (kept.pool === pool && (kept.wanted === wanted || wanted === "{}")) return kept.slot;
  }
  const slot = takeSync(request);
  workerSlots.add({ pool, wanted, slot });
  return slot;
}

/** @param {unknown[]} given */
function entries(given) {
  const { pool, system } = parse(given, LISTING_OPTIONS);
  const list = addon.list(cString(pool), system);
  // Spread, because under jest the addon's arrays do not have the test's Array.prototype.
  if (typeof list !== "number") return [...list];
  // A user's pool is made on first use, and until then it is just empty.
  if (list === -addon.errno.ENOENT && !system) return [];
  throw libraryError(pool, list);
}

/** @param {import("./addon.js").Entry} entry */
function who({ pid, uid, since, label }) {
  return { pid: pid || null, uid, since: new Date(since), label };
}

/** @param {unknown[]} given */
function holders(...given) {
  return entries(given)
    .filter((entry) => entry.name >= 0)
    .map((entry) => ({ name: entry.name, value: entry.value, ...who(entry) }));
}

/** @param {unknown[]} given */
function waiters(...given) {
  return entries(given)
    .filter((entry) => entry.name < 0)
    .map((entry) => ({
      wanted: entry.value,
      count: entry.count,
      priority: PRIORITIES[entry.priority + 1],
      ...who(entry),
    }));
}

/** @param {unknown[]} given */
function cancel(...given) {
  const { pool, system, label } = parse(given, CANCEL_OPTIONS);
  const pattern = label === undefined ? undefined : cString(label);
  const { result, left } = addon.cancel(cString(pool), system, pattern);
  if (result < 0) throw libraryError(pool, result);
  for (const waiter of left) {
    const where = waiter.pid ? `PID ${waiter.pid}` : "a process in another namespace";
    const what = JSON.stringify(waiter.label);
    process.emitWarning(`getname: cannot cancel ${where} (${what}): its release is before 1.3`);
  }
  return result;
}

module.exports = { acquire, acquireSync, cancel, forWorker, holders, waiters };
