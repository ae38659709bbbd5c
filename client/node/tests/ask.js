// ask.js sync|async [KEY=VALUE...]: Node's part in tests/e2e/scenarios_test.py.
"use strict";

const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const { acquire, acquireSync } = require("getname");

const { first, check, ...options } = Object.fromEntries(
  process.argv.slice(3).map((word) => word.split(/=(.*)/s)),
);
for (const key of ["max", "count", "share", "timeout"]) {
  if (key in options && !isNaN(options[key])) options[key] *= key === "timeout" ? 1000 : 1;
}
options.port = "port" in options;
if (check) {
  options.check = (value) =>
    spawnSync(check, { shell: true, env: { ...process.env, GETNAME: value } }).status === 0;
}

async function ask(request) {
  const slot = await (process.argv[2] === "async" ? acquire : acquireSync)(request);
  fs.writeSync(1, `${slot}\n`);
  fs.readSync(0, Buffer.alloc(1));
}

async function main() {
  if (first) await ask({ values: first });
  await ask(options);
}

main().catch((error) => {
  const gaveUp = ["ETIMEDOUT", "ECANCELED"].includes(error.code);
  console.error(error.message);
  process.exit(gaveUp ? 75 : error instanceof RangeError ? 64 : 69);
});
