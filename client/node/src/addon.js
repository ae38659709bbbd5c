// Loads addon.c, gives its functions their types, and turns its results into errors.
"use strict";

const NOT_COMPILED =
  "getname has not been compiled here: let the package's install script run, as with " +
  "'npm rebuild getname'";
const BUNDLED =
  "getname has a native addon, and cannot be bundled: mark the package external, as with " +
  "esbuild's --external:getname, and install it where the bundle runs";

// A bundle that is an ES module has no __dirname, and its require() cannot load Node's modules.
if (typeof __dirname === "undefined") throw new Error(BUNDLED);

const { Buffer } = require("node:buffer");
const { existsSync } = require("node:fs");
const path = require("node:path");

/**
 * @typedef {object} Handle A library handle, together with its request.
 *
 * @typedef {object} Parts The arguments of the getname_request_set_*() calls.
 * @property {Buffer | Buffer[] | undefined} values A list to be parsed, or items as they stand.
 * @property {number} max
 * @property {number} count
 * @property {number} base
 * @property {number} stride 0 if the values are not scaled.
 * @property {boolean} port
 * @property {Buffer | undefined} key
 * @property {number} share
 * @property {number} part 0 if the request is not for a part.
 * @property {number} priority
 * @property {Buffer | undefined} check The check's identity.
 *
 * @typedef {object} Entry The results of the getname_entry_*() calls.
 * @property {number} name
 * @property {string} value
 * @property {number} count
 * @property {number} priority
 * @property {number} pid
 * @property {number} uid
 * @property {number} since
 * @property {string} label
 */

/**
 * A function with no comment is the library's call of that name. A negative result is -errno.
 * Each Buffer comes from cString().
 *
 * @typedef {object} Addon
 * @property {(pool: Buffer, system: boolean, label: Buffer) => Handle | number} open
 *   With GETNAME_NO_PAUSE, so it never sleeps.
 * @property {(handle: Handle, parts: Parts) => number} setRequest
 * @property {(handle: Handle) => number} try getname_take() with a timeout of 0.
 * @property {(handle: Handle, timeout: number) => number} wait
 * @property {(handle: Handle, timeout: number, done: () => void) => number} takeInThread
 *   Starts getname_take() in a new thread. `done` is called on the event loop when it returns.
 * @property {(handle: Handle) => number} join After `done`, gives the result of getname_take().
 * @property {(handle: Handle) => number} pause
 * @property {(handle: Handle, index: number) => number} refuse
 * @property {(handle: Handle) => number} confirm
 * @property {(handle: Handle, index: number) => number} name
 * @property {(handle: Handle, index: number) => string} value
 * @property {(handle: Handle) => number} hasItems
 * @property {(handle: Handle) => string} explain
 * @property {(handle: Handle) => void} close Also ends a wait in a thread. May be repeated.
 * @property {(pool: Buffer, system: boolean) => Entry[] | number} list
 * @property {(pool: Buffer, system: boolean, label?: Buffer) => { result: number, left: Entry[] }}
 *   cancel getname_cancel_waiters() for the calling user.
 * @property {(pool: Buffer, system: boolean) => number} choosePortPool
 *   1 for the system's pool of ports, 0 for the caller's, and -1 to stay with `pool`.
 * @property {(list: Buffer) => { result: number, message: string }} explainValues
 * @property {(error: number) => string} strerror
 * @property {(name: Buffer) => string | undefined} getenv From the process's real environment.
 * @property {<T extends object>(candidate: T) => T} keepForThread
 *   Returns the candidate of this thread's first call.
 * @property {Record<string, number>} errno The errors that the package acts on, and those that
 *   Node has no name for.
 * @property {number} ALL
 */

/**
 * The addon that was compiled here, or else the prebuilt one.
 * @returns {Addon}
 */
function load() {
  const compiled = path.join(__dirname, "../build/addon.node");
  const prebuilt = path.join(__dirname, "../prebuilt/addon.node");
  try {
    return require(existsSync(compiled) ? compiled : prebuilt);
  } catch (cause) {
    // In a bundle, __dirname is the folder of the bundle.
    const message = existsSync(path.join(__dirname, "addon.c")) ? NOT_COMPILED : BUNDLED;
    const { code } = /** @type {NodeJS.ErrnoException} */ (cause);
    throw Object.assign(new Error(message, { cause }), { code });
  }
}

const addon = load();
const BAD_REQUEST = ["EINVAL", "ERANGE", "ENXIO", "EOVERFLOW"];

/** @param {string} text */
function cString(text) {
  return Buffer.from(`${text}\0`);
}

/**
 * The error to throw for a negative result of the library.
 * @param {string} pool
 * @param {number} result
 */
function libraryError(pool, result, explanation = addon.strerror(result)) {
  const numbers = Object.entries({ ...require("node:os").constants.errno, ...addon.errno });
  const code = numbers.find(([, number]) => number === -result)?.[0] ?? "UNKNOWN";
  const Class = BAD_REQUEST.includes(code) ? RangeError : Error;
  return Object.assign(new Class(`pool '${pool}': ${explanation}`), { code, errno: result });
}

module.exports = { addon, cString, libraryError };
