// What the tests share: a scope, a folder and clean-up for each test, and ways to start programs.
"use strict";

const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { randomUUID } = require("node:crypto");
const { once } = require("node:events");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const readline = require("node:readline");
const nodeTest = require("node:test");
const { setTimeout: sleep } = require("node:timers/promises");

const SOURCE = process.env.top_srcdir;
const BUILT = path.join(process.env.top_builddir, "client/node/built");
const TOOLS = path.join(SOURCE, "build/tools/node/node_modules");
/** The programs of the main build, as opposed to the package's own getname command. */
const STAGED = process.env.stage + process.env.bindir;
const HANG_MS = 180_000; // only a hang takes so long

delete process.env.GETNAME_POOL;

/** Waits for a change of state that no event reports. */
async function until(condition) {
  const deadline = Date.now() + HANG_MS;
  while (!condition()) {
    assert.ok(Date.now() < deadline, `the awaited state never came: ${condition}`);
    await sleep(2);
  }
}

/** The code blocks of a section of docs/node.md, by the file name in their first line. */
function recipe(title) {
  const sections = fs.readFileSync(path.join(SOURCE, "docs/node.md"), "utf8").split(/^#+ /m);
  const section = sections.find((text) => text.startsWith(`${title}\n`));
  const blocks = [...section.matchAll(/```js\n(\/\/ (\S+)\n.*?)```/gs)];
  assert.ok(blocks.length > 0);
  return Object.fromEntries(blocks.map(([, code, file]) => [file, code]));
}

/** A user's project, with the package installed. */
class Project {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), "getname-node-"));
  #children = [];

  constructor() {
    fs.mkdirSync(path.join(this.folder, "node_modules"));
    this.link(path.join(BUILT, "node_modules"));
  }

  /** Makes the packages of another node_modules available. */
  link(modules) {
    for (const name of fs.readdirSync(modules).filter((name) => !name.startsWith("."))) {
      fs.symlinkSync(path.join(modules, name), path.join(this.folder, "node_modules", name));
    }
  }

  write(files) {
    for (const [file, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(this.folder, file)), { recursive: true });
      fs.writeFileSync(path.join(this.folder, file), text);
    }
  }

  /** Starts a program in a process group of its own. `ended` gives its status and its output. */
  start([program, ...words], { env, cwd = "." } = {}) {
    const child = spawn(program, words, {
      cwd: path.join(this.folder, cwd),
      env: { ...process.env, NODE_PATH: undefined, ...env },
      detached: true,
    });
    const lines = readline.createInterface(child.stdout)[Symbol.asyncIterator]();
    child.output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (data) => (child.output += data));
    }
    child.line = async () => (await lines.next()).value ?? assert.fail(`no line: ${child.output}`);
    child.ended = once(child, "close").then(([code, signal]) => ({
      status: signal ?? code,
      output: child.output.trim(),
    }));
    this.#children.push(child);
    return child;
  }

  /** Runs a program that must succeed, and returns its output. */
  async run(command, options) {
    const { status, output } = await this.start(command, options).ended;
    assert.equal(status, 0, output);
    return output;
  }

  /** Starts Node on a script that has the package's functions in scope. */
  node(script, ...flags) {
    const prelude = 'const { acquire, acquireSync, forWorker, holders } = require("getname");';
    return this.start([process.execPath, ...flags, "-e", prelude + script]);
  }

  /** Holds names with the main build's command, until the standard input of the result ends. */
  async hold(...options) {
    const script = "echo $GETNAME; read _; exit 0";
    const child = this.start([`${STAGED}/getname`, ...options, "--", "sh", "-c", script]);
    child.value = await child.line();
    return child;
  }

  async remove() {
    for (const child of this.#children) {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, "SIGKILL");
    }
    await Promise.allSettled(this.#children.map((child) => child.ended));
    fs.rmSync(this.folder, { recursive: true });
  }
}

/** A test whose body gets a Project. */
function test(title, body, skip) {
  nodeTest(title, { skip, timeout: HANG_MS }, async (context) => {
    const scope = (process.env.GETNAME_SCOPE = `node-${randomUUID()}`);
    const project = new Project();
    context.after(async () => {
      await project.remove();
      for (const file of fs.readdirSync("/dev/shm")) {
        if (file.startsWith(`getname.${scope}`)) fs.rmSync(`/dev/shm/${file}`);
      }
    });
    await body(project);
  });
}

/** A test whose project also has the packages of tools/. In CI it fails without them. */
function testWithTools(title, body) {
  const missing = !fs.existsSync(TOOLS) && !process.env.GETNAME_TEST_STRICT;
  const skip = missing && "skipped: scripts/test-long installs the runners and tsc";
  const withTools = (project) => {
    project.link(TOOLS);
    return body(project);
  };
  test(title, withTools, skip);
}

module.exports = { BUILT, SOURCE, STAGED, TOOLS, recipe, test, testWithTools, until };
