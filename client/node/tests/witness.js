// The body of the test files that runners.test.js gives to jest, vitest and Playwright.
"use strict";

const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const { setTimeout: sleep } = require("node:timers/promises");

const { RUN, RECORDS, DATABASE_PORT } = process.env;

/** Ends once both runs have started, so that they do overlap. */
async function meetOtherRun() {
  fs.writeFileSync(`${RECORDS}/${RUN}.started`, "");
  while (!["a", "b"].every((run) => fs.existsSync(`${RECORDS}/${run}.started`))) await sleep(10);
}

/**
 * Uses a database, and a port if there is one, for a moment. The kernel refuses a second listener,
 * so this throws if anybody else is using either.
 */
async function use(database, port) {
  // Each database stands for a loopback address, made from the end of its name.
  const host = `127.1.${Buffer.from(database.slice(-2)).join(".")}`;
  const addresses = [{ host, port: Number(DATABASE_PORT) }];
  if (port !== undefined) addresses.push({ host: "127.0.0.1", port: Number(port) });
  const servers = addresses.map((address) => net.createServer().listen(address));
  await Promise.all(servers.map((server) => once(server, "listening")));
  fs.appendFileSync(`${RECORDS}/${RUN}.used`, `${database}\n`);
  await sleep(100);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
}

/** In run "a", kills the worker while it holds its names. jest retries, so only the first time. */
function die() {
  if (RUN !== "a" || fs.existsSync(`${RECORDS}/died`)) return;
  fs.writeFileSync(`${RECORDS}/died`, "");
  process.kill(process.pid, "SIGKILL");
}

module.exports = { die, meetOtherRun, use };
