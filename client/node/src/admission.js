// Limits how many equal calls of `acquire` in this thread are in a pool's queue at once.
//
// Each waiter there has a thread, two descriptors and a mapping through which it reads all the
// others, so a thousand of them cost far more than ten times a hundred. The further calls wait
// here, in order. They could not be served before those that are admitted anyway.
//
// `getname cancel` cannot see the calls that wait here. So when it ends an admitted call, those
// with the same label end too.
"use strict";

const { toParts } = require("./request.js");

const ADMITTED_MAX = 128;

/** @typedef {(refusal?: unknown) => void} Admit */

/**
 * By kind of request. `waiting` has the label of each call.
 * @type {Map<string, { admitted: Set<Admit>, waiting: Map<Admit, string | undefined> }>}
 */
const kinds = new Map();

/**
 * Calls `admit` when it is the request's turn, which may be at once, or with an error if the
 * request is cancelled first. Returns a function that must be called once the request has ended,
 * admitted or not, with the error that ended it.
 * @param {import("./request.js").Request} request
 * @param {Admit} admit
 */
function applyForAdmission(request, admit) {
  // A key only says which of the same values is preferred.
  const wanted = { ...request.wanted, key: undefined };
  const check = request.check && toParts(request).check;
  const name = JSON.stringify([request.pool, request.system, request.priority, wanted, check]);
  const kind = kinds.get(name) ?? { admitted: new Set(), waiting: new Map() };
  const admitNext = () => {
    for (const next of kind.waiting.keys()) {
      if (kind.admitted.size === ADMITTED_MAX) break;
      kind.waiting.delete(next);
      kind.admitted.add(next);
      next();
    }
  };
  const cancelSameLabel = (/** @type {unknown} */ error) => {
    for (const [next, label] of kind.waiting) {
      if (label !== request.label) continue;
      kind.waiting.delete(next);
      next(error);
    }
  };

  kinds.set(name, kind);
  kind.waiting.set(admit, request.label);
  admitNext();
  return (/** @type {unknown} */ error) => {
    kind.waiting.delete(admit);
    if (!kind.admitted.delete(admit)) return;
    if (Object(error).code === "ECANCELED") cancelSameLabel(error);
    admitNext();
    if (kind.admitted.size === 0) kinds.delete(name);
  };
}

module.exports = { applyForAdmission };
