// Runs the recipes of docs/node.md as they stand there: two runs at once, each with more test files
// and more workers than there are free databases, and with a worker of the first run killed.
"use strict";

const assert = require("node:assert/strict");
const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const { acquireSync, holders, waiters } = require("getname");
const { BUILT, TOOLS, recipe, testWithTools, until } = require("./common.js");

const FILES = 5;
const WITNESS = JSON.stringify(require.resolve("./witness.js"));

/**
 * @param {string[]} command The runner, and its arguments.
 * @param {string} extension Of the test files.
 * @param {(last: string) => string} source Of a test file, given the last statement of its test.
 * @returns {Promise<string[]>} The databases that were used.
 */
async function runTwice(project, command, extension, source) {
  for (let i = 0; i < FILES; i++) {
    project.write({ [`${i}.test.${extension}`]: source(i === 2 ? "witness.die();" : "") });
  }
  project.write({ "package.json": "{}" });
  // This process is a third user of the databases, and leaves two for the runs.
  const mine = acquireSync("db", { values: ["test_a", "test_c"], count: 2 });
  // This server only reserves a port number, for witness.js to use on other loopback addresses.
  const server = net.createServer().listen(0, "127.0.0.1").unref();
  await once(server, "listening");
  const env = {
    DATABASE_PORT: server.address().port,
    RECORDS: project.folder,
    TMPDIR: project.folder,
    NO_COLOR: "1",
  };
  const [first, second] = ["a", "b"].map((run) =>
    project.start(command, { env: { ...env, RUN: run } }),
  );
  const { status, output } = await second.ended;
  assert.equal(status, 0, output);
  assert.doesNotMatch((await first.ended).output, /EADDRINUSE/);
  assert.ok(fs.existsSync(`${project.folder}/died`), first.output);

  server.close();
  mine.release();
  const pools = ["db", "tcp", "workers"];
  await until(() => pools.every((pool) => holders(pool).length + waiters(pool).length === 0));
  const used = (run) => fs.readFileSync(`${project.folder}/${run}.used`, "utf8").trim().split("\n");
  assert.equal(used("b").length, FILES);
  return [...used("a"), ...used("b")];
}

/** The command that runs a script of node_modules. */
function tool(script, ...words) {
  return [process.execPath, `${TOOLS}/${script}`, ...words];
}

function assertFree(databases) {
  for (const database of databases) assert.match(database, /^test_[bd]$/);
}

/** Writes a module whose function waits until the other run has started too. */
function meeting(project) {
  project.write({ "meet.cjs": `module.exports = require(${WITNESS}).meetOtherRun;` });
  return `${project.folder}/meet.cjs`;
}

function jest(project, workers, extra = "") {
  const command = tool("jest/bin/jest.js", "--no-cache", "--no-watchman");
  return runTwice(
    project,
    [...command, `--maxWorkers=${workers}`, `--globalSetup=${meeting(project)}`],
    "js",
    (last) => `
    const witness = require(${WITNESS});
    test("use", async () => {
      ${extra}
      await witness.use(process.env.DATABASE, process.env.PORT);
      ${last}
    }, 120000);`,
  );
}

testWithTools("jest: a database for each worker, through module resets", async (project) => {
  project.write(recipe("jest"));
  const used = await jest(
    project,
    2,
    `
    const slot = require("getname").forWorker("workers");
    jest.resetModules();
    // Before the package is loaded, so that it can have kept no real timer from earlier.
    jest.useFakeTimers();
    const { acquire, acquireSync, forWorker, holders } = require("getname");
    expect(forWorker("workers")).toBe(slot);
    expect(process.env.DATABASE).toBe("worker_" + slot.name);
    expect(holders("workers").filter(({ pid }) => pid === process.pid)).toHaveLength(1);
    expect(() => acquireSync({ max: 0 })).toThrow(RangeError);
    const waiting = acquire("db", { values: ["test_a"], timeout: 20 });
    await expect(waiting).rejects.toMatchObject({ code: "ETIMEDOUT" });
    const checked = await acquire("checks", { max: 9, check: (name) => name === 8 });
    expect(checked.name).toBe(8);
    checked.release();
    jest.useRealTimers();`,
  );
  for (const database of used) assert.match(database, /^worker_\d+$/);
});

testWithTools("jest: a fixed list of databases", async (project) => {
  project.write(recipe("jest, with a fixed list of databases"));
  assertFree(await jest(project, 3));
});

// In the pool of threads, killing a worker kills the whole of the first run.
for (const pool of ["forks", "threads"]) {
  testWithTools(`vitest: ${pool}`, async (project) => {
    project.write(recipe("vitest"));
    project.write({
      "overlap.config.mjs": `
        import recipe from "./vitest.config.mjs";
        export default { test: { ...recipe.test, globalSetup: "./meet.mjs" } };`,
      "meet.mjs": `export { default } from "${meeting(project)}";`,
    });
    // As in the recipe: the killed worker can crash vitest, whose other workers then never end.
    const getname = [`${BUILT}/node_modules/.bin/getname`, "-p", "vitest", "--orphans", "kill"];
    const vitest = tool("vitest/vitest.mjs", "run", "--config=overlap.config.mjs");
    const used = await runTwice(
      project,
      [...getname, "--", ...vitest, `--pool=${pool}`, "--maxWorkers=3"],
      "mjs",
      (last) => `
      import { createRequire } from "node:module";
      import { test } from "vitest";
      const witness = createRequire(import.meta.url)(${WITNESS});
      test("use", async () => {
        await witness.use(process.env.DATABASE, process.env.PORT);
        ${last}
      }, 120000);`,
    );
    assertFree(used);
  });
}

// The request fixture starts no browser.
testWithTools("Playwright: each run's workers reach that run's server", async (project) => {
  project.write(recipe("Playwright"));
  project.write({
    "server.js": `
      const { createServer } = require("node:http");
      const server = createServer((_, response) => response.end(process.env.RUN));
      require("${meeting(project)}")().then(() => server.listen(process.env.PORT, "127.0.0.1"));`,
  });
  const command = tool("@playwright/test/cli.js", "test", "--workers=3", "--timeout=120000");
  const used = await runTwice(
    project,
    command,
    "mjs",
    (last) => `
    import { expect } from "@playwright/test";
    import witness from ${WITNESS};
    import { test } from "./fixtures.mjs";
    test("use", async ({ request, database }) => {
      expect(await (await request.get("/")).text()).toBe(process.env.RUN);
      await witness.use(database);
      ${last}
    });`,
  );
  assertFree(used);
});
