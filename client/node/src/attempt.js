// One request on its way to being a slot.
"use strict";

const path = require("node:path");
// From the module and not the globals, which a test may have replaced with fake timers.
const { clearTimeout, setTimeout } = require("node:timers");
const { addon, cString, libraryError } = require("./addon.js");
const { toParts, wrongType } = require("./request.js");
const { Slot } = require("./slot.js");

const { EAGAIN, EINPROGRESS, EINTR, EOVERFLOW, ETIMEDOUT } = addon.errno;

// A blocking wait returns to JavaScript this often, because only there can terminate() stop it.
const INSTALMENT_MS = 100;
const TIMER_MAX_MS = 2 ** 31 - 1;

/** In milliseconds. Fake timers leave this clock alone, and node:perf_hooks is slow to load. */
function now() {
  return process.uptime() * 1000;
}

/**
 * @param {number} milliseconds
 * @returns {Promise<boolean>} False, since no names have been taken.
 */
function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds, false));
}

/** An attempt ends with either `keep` or `abandon`. */
class Attempt {
  #request;
  #deadline;
  /** @type {import("./addon.js").Handle | undefined} Undefined before and after. */
  #handle;
  /** @type {(string | number)[]} The values of the names that the handle has taken. */
  values = [];
  admitted = false;
  /** @type {unknown} Why it will never be admitted. */
  refusal;
  #wake = () => {};

  /** @param {import("./request.js").Request} request */
  constructor(request) {
    this.#request = request;
    this.#deadline = now() + request.timeout;
  }

  /** @param {unknown} [refusal] */
  admit(refusal) {
    this.admitted = true;
    this.refusal = refusal;
    this.#wake();
  }

  /** Resolves at `admit`, or when the time is up, so that the pool says why there is no name. */
  admission() {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.min(this.#left(), TIMER_MAX_MS));
      this.#wake = () => resolve(clearTimeout(timer));
    });
  }

  /** Takes names if it can, and otherwise joins the queue. Returns whether it has taken names. */
  look() {
    const left = this.#left();
    const handle = this.#handle ?? this.#open();
    return this.#settle(handle, left > 0 ? addon.wait(handle, 0) : addon.try(handle));
  }

  /** After `look`, blocks for a while. Returns whether it has taken names. */
  waitSync() {
    const handle = /** @type {import("./addon.js").Handle} */ (this.#handle);
    const pause = addon.pause(handle);
    if (pause > 0) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
      return false;
    }
    return this.#settle(handle, addon.wait(handle, Math.min(this.#left(), INSTALMENT_MS)));
  }

  /** After `look`, waits without blocking. Resolves to whether it has taken names. */
  async wait() {
    const handle = /** @type {import("./addon.js").Handle} */ (this.#handle);
    const pause = addon.pause(handle);
    if (pause > 0) return sleep(pause);
    const started = await new Promise((resolve) => {
      if (addon.takeInThread(handle, this.#left(), () => resolve(true)) < 0) resolve(false);
    });
    // With no thread to wait in, a handle keeps its place in the queue by looking often.
    if (!started) return sleep(INSTALMENT_MS);
    const abandoned = this.#handle === undefined;
    return !abandoned && this.#settle(handle, addon.join(handle));
  }

  /**
   * Reports what the check said of each of `values`. Returns whether the request is served. If it
   * is not, the names have been given back, and `look` goes on from the same place in the queue.
   * @param {unknown[]} verdicts
   */
  confirm(verdicts) {
    const handle = /** @type {import("./addon.js").Handle} */ (this.#handle);
    for (const [index, verdict] of verdicts.entries()) {
      // A check that forgets to return would otherwise make its caller wait for ever.
      if (typeof verdict !== "boolean") throw wrongType("check's result", "true or false", verdict);
      if (!verdict) addon.refuse(handle, index);
    }
    const result = addon.confirm(handle);
    // Left to the library, every free value would be checked first, as with a timeout of 0.
    const timedOut = result === -EINPROGRESS && this.#request.timeout > 0 && this.#left() === 0;
    return this.#settle(handle, timedOut ? -ETIMEDOUT : result);
  }

  /** Hands the names that have been taken to a new slot. */
  keep() {
    const handle = /** @type {import("./addon.js").Handle} */ (this.#handle);
    const names = this.values.map((_, i) => addon.name(handle, i));
    return new Slot(names, this.values, () => addon.close(handle));
  }

  /** Leaves the pool, giving back any names and any place in the queue. It also ends any wait. */
  abandon() {
    this.#wake();
    if (this.#handle !== undefined) addon.close(this.#handle);
    this.#handle = undefined;
  }

  /** The time left, in whole milliseconds. */
  #left() {
    const left = Math.ceil(this.#deadline - now());
    return Math.min(Math.max(left, 0), Number.MAX_SAFE_INTEGER);
  }

  #open() {
    const { pool, system, label = path.basename(process.argv[1] ?? "node") } = this.#request;
    const handle = addon.open(cString(pool), system, cString(label));
    if (typeof handle === "number") throw libraryError(pool, handle);
    this.#handle = handle;

    const result = addon.setRequest(handle, toParts(this.#request));
    if (result < 0) throw libraryError(pool, result);
    return handle;
  }

  /**
   * Acts on the result of a call that takes names. Returns whether names were taken.
   * @param {import("./addon.js").Handle} handle
   * @param {number} result
   */
  #settle(handle, result) {
    if (result > 0) {
      this.values = this.#readValues(handle, result);
    } else if (result !== -EINPROGRESS && result !== -EINTR) {
      const error = result === -EAGAIN ? -ETIMEDOUT : result;
      throw libraryError(this.#request.pool, error, addon.explain(handle));
    }
    return result > 0;
  }

  /**
   * The library's values are text. Numbers and ports become numbers, and an item of the caller's
   * array becomes what it was there.
   * @param {import("./addon.js").Handle} handle
   * @param {number} count
   */
  #readValues(handle, count) {
    const { pool, wanted } = this.#request;
    const texts = Array.from({ length: count }, (_, i) => addon.value(handle, i));
    if (!wanted.port && addon.hasItems(handle)) {
      const given = Array.isArray(wanted.values) ? wanted.values : [];
      const items = new Map(given.map((item) => [`${item}`, item]));
      return texts.map((text) => items.get(text) ?? text);
    }
    // Rounding could give two holders the same number.
    const inexact = texts.find((text) => !Number.isSafeInteger(Number(text)));
    if (inexact !== undefined) {
      const explanation = `base and stride give ${inexact}, which is above Number.MAX_SAFE_INTEGER`;
      throw libraryError(pool, -EOVERFLOW, explanation);
    }
    return texts.map(Number);
  }
}

module.exports = { Attempt };
