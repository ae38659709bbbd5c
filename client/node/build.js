// The package's npm scripts.
//
//   node build.js compile    makes the addon and the getname command, in build/
//   node build.js install    does the same, unless those in prebuilt/ work on this machine
//   node build.js bundle     copies the C sources into build/upstream, for a tarball to carry
//   node build.js prebuild   makes the addon in prebuilt/; scripts/package adds the command
//
// It runs the C compiler itself, because node-gyp would download Node's headers, and would need
// Python and a C++ compiler too.
"use strict";

const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");

const BUILD = path.join(__dirname, "build");
const PREBUILT = path.join(__dirname, "prebuilt");
const UPSTREAM = path.join(BUILD, "upstream");
const ABOVE = path.join(__dirname, "../..");
const IN_CHECKOUT =
  path.join(ABOVE, "client/node") === __dirname && fs.existsSync(path.join(ABOVE, "lib/getname.h"));
const TOP = IN_CHECKOUT ? ABOVE : UPSTREAM;

/**
 * The C sources and headers below a folder of the tree, without those of the language packages.
 * @param {string} folder
 * @returns {string[]}
 */
function cFiles(folder) {
  if (folder === "client/node" || folder === "client/python") return [];
  return fs.readdirSync(path.join(TOP, folder), { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return cFiles(file);
    return /\.[ch]$/.test(file) ? [file] : [];
  });
}

/** @param {string} folder */
function sources(folder) {
  return cFiles(folder).filter((file) => file.endsWith(".c"));
}

function nodeHeaders() {
  const prefixes = [process.env.npm_config_nodedir, path.join(process.execPath, "../..")];
  const folders = prefixes.flatMap((prefix) =>
    prefix ? path.resolve(prefix, "include/node") : [],
  );
  const found = folders.find((folder) => fs.existsSync(path.join(folder, "node_api.h")));
  if (found === undefined) {
    throw new Error(
      `node_api.h is not in ${folders.join(" or ")}. Install Node's headers (libnode-dev on ` +
        "Debian), or set npm_config_nodedir to the folder that has include/node.",
    );
  }
  return found;
}

/**
 * Runs the compiler at the top of the tree. A shell expands CC and the flags, as it does for make.
 * @param {string[]} words
 */
async function cc(...words) {
  const command =
    "${CC:-cc} -std=c11 -pthread -fPIC -fvisibility=hidden -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 " +
    `-Ilib -O2 $CPPFLAGS $CFLAGS ${words.includes("-r") ? "" : "$LDFLAGS"} "$@"`;
  const compiler = spawn("/bin/sh", ["-c", command, "sh", ...words], {
    cwd: TOP,
    stdio: "inherit",
  });
  const [status] = await once(compiler, "exit");
  if (status === 127) throw new Error("a C compiler is needed: install gcc or clang, or set CC");
  if (status !== 0) throw new Error("the C compiler failed");
}

/**
 * Makes the addon from the library's sources, or from an object of them.
 * @param {string} folder
 * @param {string[]} library
 */
async function makeAddon(folder, library) {
  // -Bsymbolic: another copy of libgetname in the process must not replace ours.
  // nodelete: Node unloads a worker thread's addons when the thread ends, but the library's state
  // belongs to the process.
  // now: with a C library that lacks a function, loading must fail, and not some later call.
  await cc(
    "-shared",
    "-Wl,-Bsymbolic,-z,nodelete,-z,now",
    "-o",
    path.join(folder, "addon.node"),
    "-isystem",
    nodeHeaders(),
    path.join(__dirname, "src/addon.c"),
    ...library,
  );
}

async function compile() {
  nodeHeaders(); // throws now if the headers are missing, and not after the compiling
  const { version } = JSON.parse(fs.readFileSync(path.join(__dirname, "package.json"), "utf8"));
  const library = path.join(BUILD, "library.o");
  const client = path.join(BUILD, "client.o");

  fs.mkdirSync(BUILD, { recursive: true });
  await Promise.all([
    cc("-r", "-nostdlib", "-o", library, ...sources("lib")),
    cc(
      "-r",
      "-nostdlib",
      "-o",
      client,
      "-Iclient",
      `-DPACKAGE_VERSION="${version}"`,
      ...sources("client"),
    ),
  ]);
  await cc("-o", path.join(BUILD, "getname"), client, library);
  await makeAddon(BUILD, [library]);
  fs.rmSync(library);
  fs.rmSync(client);
}

async function install() {
  if (!fs.existsSync(PREBUILT)) return compile();
  try {
    require(path.join(PREBUILT, "addon.node"));
    execFileSync(path.join(__dirname, "bin/getname"), ["--version"], { stdio: "ignore" });
  } catch (error) {
    const [reason] = /** @type {Error} */ (error).message.split("\n");
    console.error(`getname: compiling, since the prebuilt files do not work here: ${reason}`);
    await compile();
  }
}

async function prebuild() {
  fs.mkdirSync(PREBUILT, { recursive: true });
  await makeAddon(PREBUILT, sources("lib"));
}

async function bundle() {
  if (!IN_CHECKOUT) return;
  fs.rmSync(UPSTREAM, { recursive: true, force: true });
  for (const file of [...cFiles("lib"), ...cFiles("client")]) {
    fs.mkdirSync(path.join(UPSTREAM, path.dirname(file)), { recursive: true });
    fs.copyFileSync(path.join(TOP, file), path.join(UPSTREAM, file));
  }
  fs.copyFileSync(path.join(TOP, "LICENSE"), path.join(__dirname, "LICENSE"));
  fs.copyFileSync(path.join(TOP, "docs/node.md"), path.join(__dirname, "README.md"));
}

/** @type {Record<string, () => Promise<void>>} */
const SCRIPTS = { compile, install, bundle, prebuild };

SCRIPTS[process.argv[2] ?? "compile"]().catch((error) => {
  console.error(`getname: ${error.message}`);
  process.exitCode = 1;
});
