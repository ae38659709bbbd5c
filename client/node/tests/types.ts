// A user's program, which install.test.js compiles against index.d.ts and then runs.
import { acquire, acquireSync, forWorker, holders, waiters, type Slot } from "getname";

export function wrong(slot: Slot) {
  // @ts-expect-error: not an option
  acquire("p", { maximum: 1 });
  // @ts-expect-error: not an option, even beside a valid option
  acquire("p", { base: 1, maximum: 1 });
  // @ts-expect-error: a blocking call cannot be aborted
  acquireSync("p", { signal: AbortSignal.abort() });
  // @ts-expect-error: a blocking call cannot await its check
  acquireSync("p", { values: ["a"], check: async () => true });
  // @ts-expect-error: the value may be a string
  slot.value.toFixed();
  // @ts-expect-error: a waiter has no name
  waiters("p")[0].name;
}

async function main() {
  {
    const check = async (value: string) => value.length > 0;
    using item = await acquire("p", { values: ["a", "b"], share: 2, check });
    const scaled: number = forWorker({ base: 24, check: (value) => value > 24 }).value;
    console.log(item.value.toUpperCase(), scaled, holders("p").length);
  }
  console.log(holders("p").length);
}

main();
