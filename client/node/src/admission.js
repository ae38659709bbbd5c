// Limits how many equal calls of `acquire` in this thread are in a pool's queue at once.
//
// Each waiter there has a thread, two descriptors and a mapping through which it reads all the
// others, so a thousand of them cost far more than ten times a hundred. The further calls wait
// here, in order. They could not be served before those that are admitted anyway.
"use strict";

const { toParts } = require("./request.js");

const ADMITTED_MAX = 128;

/** @type {Map<string, { admitted: number, waiting: Set<() => void> }>} By kind of request. */
const kinds = new Map();

/**
 * Calls `admit` when it is the request's turn, which may be at once. Returns a function that must
 * be called once the request has ended, admitted or not.
 * @param {import("./request.js").Request} request
 * @param {() => void} admit
 */
function applyForAdmission(request, admit) {
  // A key only says which of the same values is preferred.
  const wanted = { ...request.wanted, key: undefined };
  const check = request.check && toParts(request).check;
  const name = JSON.stringify([request.pool, request.system, wanted, check]);
  const kind = kinds.get(name) ?? { admitted: 0, waiting: new Set() };
  const admitNext = () => {
    for (const next of kind.waiting) {
      if (kind.admitted === ADMITTED_MAX) break;
      kind.waiting.delete(next);
      kind.admitted++;
      next();
    }
  };

  kinds.set(name, kind);
  kind.waiting.add(admit);
  admitNext();
  return () => {
    if (!kind.waiting.delete(admit)) kind.admitted--;
    admitNext();
    if (kind.admitted === 0) kinds.delete(name);
  };
}

module.exports = { applyForAdmission };
