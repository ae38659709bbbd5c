// To find the named exports, Node parses this file at each `import`. So keep it short and plain.
"use strict";

const { acquire, acquireSync, cancel, forWorker, holders, waiters } = require("./calls.js");

module.exports = { acquire, acquireSync, cancel, forWorker, holders, waiters };
