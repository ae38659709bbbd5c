// The real clock and timers, even in a test that has replaced the global ones with fakes.
//
// node:perf_hooks and node:timers/promises would do the same, but loading them takes longer than
// all the rest of a first `acquire`.
"use strict";

const { clearTimeout, setImmediate, setTimeout } = require("node:timers");

/** In milliseconds. Fake timers replace process.hrtime() and performance.now(), but not this. */
function now() {
  return process.uptime() * 1000;
}

/**
 * @param {number} milliseconds
 * @returns {Promise<void>}
 */
function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** @returns {Promise<void>} Resolves once timers and I/O have had a turn. */
function runEventLoop() {
  return new Promise((resolve) => setImmediate(resolve));
}

module.exports = { clearTimeout, now, runEventLoop, setTimeout, sleep };
