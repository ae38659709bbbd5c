// The names that one request has won.
"use strict";

// Early releases of Node 18 have no Symbol.dispose; later releases define it as this symbol.
/** @type {typeof Symbol.dispose} */
const DISPOSE = Symbol.dispose ?? Symbol.for("nodejs.dispose");

/** index.d.ts documents the members. */
class Slot {
  /** @type {(() => void) | undefined} */
  #giveBack;

  /**
   * @param {number[]} names
   * @param {(string | number)[]} values
   * @param {() => void} giveBack Called at most once.
   */
  constructor(names, values, giveBack) {
    this.#giveBack = giveBack;
    this.name = names[0];
    this.value = values[0];
    this.names = Object.freeze(names);
    this.values = Object.freeze(values);
    // Bound, so that it can be given to a hook or an event as it stands.
    this.release = this.release.bind(this);
    Object.defineProperty(this, "release", { enumerable: false });
    Object.freeze(this);
  }

  get held() {
    return this.#giveBack !== undefined;
  }

  release() {
    this.#giveBack?.();
    this.#giveBack = undefined;
  }

  [DISPOSE]() {
    this.release();
  }

  toString() {
    return this.values.join(",");
  }
}

module.exports = { Slot };
