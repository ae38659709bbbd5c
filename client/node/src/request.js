// Checks the caller's arguments one by one, and spells them as the library's request.
// Whether they go together is for the library to say, since that depends on the pool.
"use strict";

const { addon, cString } = require("./addon.js");

const INT_MAX = 2 ** 31 - 1;
const SHARE_MAX = 65535;
const WHOLE = 1_000_000; // an item, in the library's unit of parts
// The library keeps 65,536 items of a list. One more tells it that the list was longer.
const ITEMS_MAX = 65537;
const PORT_POOL = "tcp";
const POOL_NAME = /^[A-Za-z0-9_-]{1,64}$/;

// The library's -1, 0 and 1.
const PRIORITIES = ["low", "normal", "high"];

const LISTING_OPTIONS = ["system"];
const CANCEL_OPTIONS = ["label", "system"];
const SYNC_OPTIONS = [
  "max",
  "count",
  "values",
  "base",
  "stride",
  "key",
  "port",
  "share",
  "check",
  "priority",
  "timeout",
  "label",
  "system",
];
const ASYNC_OPTIONS = [...SYNC_OPTIONS, "signal"];

/** @param {unknown} given */
function describe(given) {
  // Loaded only now, since it is only for errors.
  return require("node:util").inspect(given, { depth: 0 });
}

/**
 * @param {string} option
 * @param {string} wanted
 * @param {unknown} given
 */
function wrongType(option, wanted, given) {
  const error = new TypeError(`${option} must be ${wanted}, not ${describe(given)}`);
  return Object.assign(error, { code: "ERR_INVALID_ARG_TYPE" });
}

/** @type {typeof wrongType} */
function outOfRange(option, wanted, given) {
  const error = new RangeError(`${option} must be ${wanted}, not ${describe(given)}`);
  return Object.assign(error, { code: "ERR_OUT_OF_RANGE" });
}

// Each of the following checks an option, and passes undefined through as "not given".

/** @type {(option: string, given: unknown, least: number, most: number) => number | undefined} */
function integer(option, given, least, most) {
  if (given === undefined) return undefined;
  if (typeof given !== "number") throw wrongType(option, "an integer", given);
  if (!Number.isInteger(given) || given < least || given > most) {
    throw outOfRange(option, `an integer from ${least} to ${most}`, given);
  }
  return given;
}

/** @type {(option: string, given: unknown) => boolean | undefined} */
function boolean(option, given) {
  if (given === undefined || typeof given === "boolean") return given;
  throw wrongType(option, "true or false", given);
}

/** @type {(option: string, given: unknown) => string | undefined} */
function text(option, given) {
  if (given === undefined) return undefined;
  if (typeof given !== "string") throw wrongType(option, "a string", given);
  // C would cut the text at a null character, and UTF-8 cannot spell half of a surrogate pair.
  if (/[\0\p{Surrogate}]/u.test(given)) {
    throw outOfRange(option, "valid Unicode with no null character", given);
  }
  return given;
}

/** @type {typeof text} */
function nonEmptyText(option, given) {
  if (given === "") throw outOfRange(option, "a string that is not empty", given);
  return text(option, given);
}

/** @param {unknown} given */
function count(given) {
  if (given === "all") return addon.ALL;
  if (typeof given === "string") throw wrongType("count", 'an integer or "all"', given);
  return integer("count", given, 1, INT_MAX);
}

/**
 * Returns millionths, and drops any finer digits.
 * @param {string} given
 */
function part(given) {
  const [, whole, fraction = ""] = /^(\d*)(?:\.(\d*))?%$/.exec(given) ?? [];
  if (whole === undefined) throw wrongType("share", 'an integer, or a part such as "40%"', given);
  const millionths = Number(whole + fraction.padEnd(4, "0").slice(0, 4));
  if (millionths < 1 || millionths > WHOLE) {
    throw outOfRange("share", "from 0.0001% to 100%", given);
  }
  return millionths;
}

/** @param {unknown} given */
function priority(given) {
  const index = PRIORITIES.indexOf(text("priority", given) ?? "normal");
  if (index < 0) throw outOfRange("priority", '"low", "normal" or "high"', given);
  return index - 1;
}

/** @type {Set<string>} */
const warned = new Set();

/**
 * A list in the command line's syntax. Throws, or warns once, where the command would.
 * @param {string} given
 */
function writtenList(given) {
  nonEmptyText("values", given);
  const { result, message } = addon.explainValues(cString(given));
  if (result < 0) {
    throw Object.assign(new RangeError(`values ${message}`), { code: "ERR_OUT_OF_RANGE" });
  }
  if (result > 0 && !warned.has(message)) {
    warned.add(message);
    process.emitWarning(`getname: values ${message}`);
  }
  return given;
}

/** @param {unknown} given */
function values(given) {
  if (given === undefined) return undefined;
  if (typeof given === "string") return writtenList(given);
  if (!(Symbol.iterator in Object(given)) || ArrayBuffer.isView(given)) {
    throw wrongType("values", 'an array, or a string such as "a,b"', given);
  }
  /** @type {(string | number)[]} */
  const items = [];
  for (const item of /** @type {Iterable<unknown>} */ (given)) {
    const option = `values[${items.length}]`;
    if (typeof item === "string") {
      nonEmptyText(option, item);
    } else if (typeof item === "number") {
      integer(option, item, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
    } else {
      throw wrongType(option, "a string or an integer", item);
    }
    if (items.push(item) === ITEMS_MAX) break;
  }
  if (items.length === 0) throw outOfRange("values", "a list with at least one item", given);
  return items;
}

/** @param {unknown} given */
function timeout(given) {
  if (given === undefined) return undefined;
  if (typeof given !== "number") throw wrongType("timeout", "a number of milliseconds", given);
  if (!(given >= 0)) throw outOfRange("timeout", "0 or more", given);
  return given;
}

/** @param {unknown} given */
function check(given) {
  if (given !== undefined && typeof given !== "function") {
    throw wrongType("check", "a function from a value to true or false", given);
  }
  return /** @type {((value: string | number) => unknown) | undefined} */ (given);
}

/**
 * Not instanceof, since a test environment such as jsdom has an AbortSignal of its own.
 * @param {unknown} given
 */
function signal(given) {
  if (given !== undefined && !("aborted" in Object(given) && "addEventListener" in Object(given))) {
    throw wrongType("signal", "an AbortSignal", given);
  }
  return /** @type {AbortSignal | undefined} */ (given);
}

/** @param {unknown} given */
function poolName(given) {
  const name = text("pool", given ?? undefined) ?? (process.env.GETNAME_POOL || "default");
  if (!POOL_NAME.test(name)) {
    const option = name === given ? "pool" : "the pool in GETNAME_POOL";
    throw outOfRange(option, "1 to 64 of A-Z a-z 0-9 _ -", name);
  }
  return name;
}

/** @typedef {{ pool: string, system: boolean }} Address */

/** @type {(given: unknown, system: boolean, options: Record<string, unknown>) => Address} */
function choosePool(given, system, { port, base, values }) {
  const pool = poolName(given);
  const usual =
    port === true && (given ?? PORT_POOL) === PORT_POOL && !base && values === undefined;
  const choice = usual ? addon.choosePortPool(cString(pool), system) : -1;
  return choice < 0 ? { pool, system } : { pool: PORT_POOL, system: choice > 0 };
}

/**
 * In a worker thread, and in jest, process.env is a copy that the library cannot see. A scope or a
 * directory that is set there would reach the caller's child processes but not the caller, and the
 * two could then hold the same value.
 * @param {string} variable
 */
function checkEnvironment(variable) {
  const value = process.env[variable];
  if (value && value !== addon.getenv(cString(variable))) {
    const message =
      `${variable} is '${value}' only in a copy of the environment, such as a worker thread or ` +
      "jest has; set it before Node starts";
    throw Object.assign(new Error(message), { code: "ERR_INVALID_STATE" });
  }
}

/**
 * Reads the arguments (pool, options), either of which may be left out.
 * @param {unknown[]} given
 * @param {string[]} known The options that the calling function takes.
 */
function parse(given, known) {
  const optionsFirst = typeof given[0] === "object" && given[0] !== null && given[1] === undefined;
  const [pool, object = {}] = optionsFirst ? [undefined, given[0]] : given;
  if (Object.prototype.toString.call(object) !== "[object Object]") {
    throw wrongType("options", "an object", object);
  }
  const options = /** @type {Record<string, unknown>} */ (object);
  const unknown = Object.keys(options).find((option) => !known.includes(option));
  if (unknown !== undefined) {
    const error = new TypeError(`unknown option '${unknown}'; the options are ${known.join(", ")}`);
    throw Object.assign(error, { code: "ERR_INVALID_ARG_VALUE" });
  }
  const system = boolean("system", options.system) ?? false;
  const inParts = typeof options.share === "string";
  if (!system) checkEnvironment("GETNAME_SCOPE");
  checkEnvironment("GETNAME_DIR");
  return {
    ...choosePool(pool, system, options),
    label: text("label", options.label),
    priority: priority(options.priority),
    timeout: timeout(options.timeout) ?? Infinity,
    check: check(options.check),
    signal: signal(options.signal),
    // The options by which forWorker tells requests apart. A function is new in each test file,
    // so `check` is not among them.
    wanted: {
      max: integer("max", options.max, 1, INT_MAX),
      count: count(options.count),
      values: values(options.values),
      base: integer("base", options.base, 0, Number.MAX_SAFE_INTEGER),
      stride: integer("stride", options.stride, 1, Number.MAX_SAFE_INTEGER),
      key: nonEmptyText("key", options.key),
      port: boolean("port", options.port),
      share: inParts ? undefined : integer("share", options.share, 1, SHARE_MAX),
      part: inParts ? part(String(options.share)) : undefined,
    },
  };
}

/** @typedef {ReturnType<typeof parse>} Request */

/** @type {WeakMap<object, Buffer>} */
const identities = new WeakMap();

/**
 * The library assumes that checks with the same identity give the same answers. Two functions with
 * the same source may not, so each function object has an identity of its own.
 * @param {object} check
 */
function identity(check) {
  if (!identities.has(check)) {
    // Loaded only now, since it is large and few programs have a check.
    const { randomUUID } = require("node:crypto");
    identities.set(check, cString(`node ${randomUUID()}`));
  }
  return identities.get(check);
}

/**
 * @param {Request} request
 * @returns {import("./addon.js").Parts}
 */
function toParts({ wanted, priority, check }) {
  const { values, base, key } = wanted;
  return {
    max: wanted.max ?? 0,
    count: wanted.count ?? 1,
    values:
      typeof values === "string" ? cString(values) : values?.map((item) => cString(`${item}`)),
    base: base ?? 0,
    stride: wanted.stride ?? (base === undefined ? 0 : 1),
    port: wanted.port ?? false,
    key: key === undefined ? undefined : cString(key),
    share: wanted.share ?? 0,
    part: wanted.part ?? 0,
    priority,
    check: check && identity(check),
  };
}

module.exports = {
  ASYNC_OPTIONS,
  CANCEL_OPTIONS,
  LISTING_OPTIONS,
  PRIORITIES,
  SYNC_OPTIONS,
  parse,
  toParts,
  wrongType,
};
