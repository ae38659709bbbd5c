// Times getting a free port, beside get-port. Prints a row of `make bench` for each: nanoseconds.
// Usage: node bench.js [SECONDS], with getname and get-port on NODE_PATH.
"use strict";

const { setTimeout: sleep } = require("node:timers/promises");
const { pathToFileURL } = require("node:url");
const { acquire } = require("getname");

const ROUNDS = 21;
const SECONDS = Number(process.argv[2] ?? 4);

/** @typedef {{ cycle: () => Promise<unknown>, reset?: () => void }} Contender */

/**
 * The mean time of a cycle in one round. Pauses and resets are not counted.
 * @param {Contender} contender
 * @param {number} pause In milliseconds.
 */
async function measure({ cycle, reset }, pause) {
  const end = performance.now() + (SECONDS * 1000) / ROUNDS;
  let total = 0;
  let cycles = 0;
  do {
    if (pause > 0) await sleep(pause);
    const start = performance.now();
    await cycle();
    total += performance.now() - start;
    cycles++;
    reset?.();
  } while (performance.now() < end);
  return (total / cycles) * 1e6;
}

/**
 * Prints each contender's median round. They take turns, since the machine's speed drifts.
 * @param {Record<string, Contender>} contenders
 * @param {string} when
 * @param {number} pause
 */
async function report(contenders, when, pause) {
  const results = Object.keys(contenders).map((subject) => ({
    subject,
    means: /** @type {number[]} */ ([]),
  }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const { subject, means } of results) means.push(await measure(contenders[subject], pause));
  }
  for (const { subject, means } of results) {
    const median = means.sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
    console.log(`node\t${subject}, ${when}\t0\t${median.toFixed(0)}`);
  }
}

async function main() {
  const { default: getPort, clearLockedPorts } = await import(
    pathToFileURL(require.resolve("get-port")).href
  );
  /** @type {import("getname").Slot} */
  let slot;
  const take = async () => (slot = await acquire("node", { base: 25000, port: true }));
  const release = () => slot.release();
  const contenders = {
    "getname acquire": { cycle: take, reset: release },
    "getname acquire + release": { cycle: () => take().then(release) },
    // get-port avoids the ports that it has returned lately, which would slow it as they add up.
    "get-port": { cycle: getPort, reset: clearLockedPorts },
  };

  await report(contenders, "every 20 ms", 20);
  await report(contenders, "in a loop", 0);
}

main();
