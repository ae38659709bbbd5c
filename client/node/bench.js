// Times getting a free port, beside get-port. Prints a row of `make bench` for each: nanoseconds.
// Usage: node bench.js [SECONDS], with getname and get-port on NODE_PATH.
"use strict";

const { execFileSync } = require("node:child_process");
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

/** @param {number[]} samples */
function median(samples) {
  return samples.sort((a, b) => a - b)[Math.floor(samples.length / 2)];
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
    console.log(`node\t${subject}, ${when}\t0\t${median(means).toFixed(0)}`);
  }
}

/**
 * Times each statement in a new process, as the start of an ES module.
 * @param {Record<string, string>} contenders
 */
function reportStartUp(contenders) {
  const results = Object.entries(contenders).map(([subject, statement]) => ({
    subject,
    script: `import { createRequire } from "node:module";
      const require = createRequire(import.meta.url);
      const start = process.uptime();
      ${statement};
      const time = process.uptime() - start;
      console.log(time * 1e9);`,
    times: /** @type {number[]} */ ([]),
  }));
  for (let round = 0; round < SECONDS * 10; round++) {
    for (const { script, times } of results) {
      const words = ["--input-type=module", "--eval", script];
      times.push(Number(execFileSync(process.execPath, words)));
    }
  }
  for (const { subject, times } of results) {
    console.log(`node-start\t${subject}\t0\t${median(times).toFixed(0)}`);
  }
}

/** @param {string} name Of a package. `import` does not look in NODE_PATH. */
function urlOf(name) {
  return pathToFileURL(require.resolve(name)).href;
}

async function main() {
  const { default: getPort, clearLockedPorts } = await import(urlOf("get-port"));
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
  reportStartUp({
    import: `await (await import("${urlOf("getname")}")).acquire({ port: true })`,
    require: 'await require("getname").acquire({ port: true })',
    "get-port": `await (await import("${urlOf("get-port")}")).default()`,
  });
}

main();
