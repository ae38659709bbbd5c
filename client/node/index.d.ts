/**
 * Small unique integers for unrelated Linux processes: ports, databases, worker IDs.
 *
 * Two live holders never share a name or a value, and a dead holder's name comes back. Pools are
 * shared with the `getname` command, with libgetname and with the Python package.
 *
 * A pool is named by 1 to 64 of A-Z a-z 0-9 _ -, and is made on first use. If no pool is named, it
 * is $GETNAME_POOL, or else "default".
 */

declare global {
  // As in TypeScript's own esnext.disposable, for projects that do not use that library.
  interface SymbolConstructor {
    readonly dispose: unique symbol;
  }
}

export type Value = string | number;

export type Priority = "low" | "normal" | "high";

export interface PoolOptions {
  /** Use a pool that getnamed shares among users. */
  system?: boolean | undefined;
}

export interface Options<V extends Value = Value> extends PoolOptions {
  /** Only names below this, and only the first so many items of a list. */
  max?: number | undefined;
  /** So many names, all or none; or "all", which needs `max` or a list. */
  count?: number | "all" | undefined;
  /** The items to choose from. One string is read as on the command line: "a,b" or "0..3". */
  values?: Iterable<Value> | undefined;
  /** The value is base + stride * name. */
  base?: number | undefined;
  /** See `base`. With `port`, each name has this many ports. */
  stride?: number | undefined;
  /** Prefer the name or item that this text hashes to. Needs `max` or a list. */
  key?: string | undefined;
  /**
   * The value is a TCP port. Pass over a port on which anything listens. With no pool, `base` or
   * list, it is one of 26000 to 29999, from the pool "tcp".
   */
  port?: boolean | undefined;
  /**
   * With a list: accept up to this many holders on the item, this one included. Or take a part of
   * the item, such as "40%".
   */
  share?: number | `${number}%` | undefined;
  /** Says whether a value is usable. If it is not, the value is passed over for now. */
  check?: ((value: V) => boolean) | undefined;
  /** The call goes before all waiters of a lower priority. The default is "normal". */
  priority?: Priority | undefined;
  /** In milliseconds. 0 only tries, and the default is to wait for ever. */
  timeout?: number | undefined;
  /** What listings show, up to 127 bytes. By default the script's name. */
  label?: string | undefined;
}

export interface AsyncOptions<V extends Value = Value> extends Omit<Options<V>, "check"> {
  /** Says whether a value is usable. If it is not, the value is passed over for now. */
  check?: ((value: V) => boolean | PromiseLike<boolean>) | undefined;
  /** Ends the wait, and rejects with the signal's reason. It has no effect on a slot. */
  signal?: AbortSignal | undefined;
}

/** The names of one request, held until `release` or until their thread or process ends. */
export interface Slot<V extends Value = Value> {
  /** The first of `names`. */
  readonly name: number;
  /** The first of `values`. */
  readonly value: V;
  readonly names: readonly number[];
  readonly values: readonly V[];
  /** False once the slot has been released. */
  readonly held: boolean;
  /** Gives back all of the names. It may be repeated. */
  readonly release: () => void;
  [Symbol.dispose](): void;
  /** The values, joined by commas. */
  toString(): string;
}

// Options that settle the type of a slot's values. With any others the type depends on the pool,
// whose configuration may list items.
type Numbers = { port: true } | { base: number } | { stride: number };
type Items<V> = { values: Iterable<V> };

/**
 * Takes a name, waiting its turn without blocking the event loop. If no name comes in time, it
 * rejects with an error whose `code` is "ETIMEDOUT".
 */
export function acquire(
  pool: string | undefined,
  options: AsyncOptions<number> & Numbers,
): Promise<Slot<number>>;
export function acquire<V extends Value>(
  pool: string | undefined,
  options: AsyncOptions<V> & Items<V>,
): Promise<Slot<V>>;
export function acquire(pool?: string, options?: AsyncOptions): Promise<Slot>;
export function acquire(options: AsyncOptions<number> & Numbers): Promise<Slot<number>>;
export function acquire<V extends Value>(options: AsyncOptions<V> & Items<V>): Promise<Slot<V>>;
export function acquire(options: AsyncOptions): Promise<Slot>;

interface TakeSync {
  (pool: string | undefined, options: Options<number> & Numbers): Slot<number>;
  <V extends Value>(pool: string | undefined, options: Options<V> & Items<V>): Slot<V>;
  (pool?: string, options?: Options): Slot;
  (options: Options<number> & Numbers): Slot<number>;
  <V extends Value>(options: Options<V> & Items<V>): Slot<V>;
  (options: Options): Slot;
}

/** As `acquire`, but blocks this thread while it waits. */
export const acquireSync: TakeSync;

/**
 * As `acquireSync` at the first call. Later calls in this thread that ask the same pool for the
 * same thing, or for nothing in particular, return the same slot, even after modules are reset.
 */
export const forWorker: TakeSync;

interface Entry {
  /** Null if the process has no known PID in this namespace. */
  pid: number | null;
  uid: number;
  since: Date;
  /** Anybody's text: escape it before showing it. */
  label: string;
}

export interface Holder extends Entry {
  name: number;
  /** As text, as `getname list` shows it. */
  value: string;
}

export interface Waiter extends Entry {
  /** What it waits for, such as "a name below 4" or "2 of a,b,c". */
  wanted: string;
  /** How many names that is. */
  count: number;
  priority: Priority;
}

/** A pool's living holders, with an entry for each name, in the order of the names. */
export function holders(pool?: string, options?: PoolOptions): Holder[];
export function holders(options: PoolOptions): Holder[];

/** A pool's living waiters, in turn. */
export function waiters(pool?: string, options?: PoolOptions): Waiter[];
export function waiters(options: PoolOptions): Waiter[];

export interface CancelOptions extends PoolOptions {
  /** Only the waits whose label matches this shell pattern. */
  label?: string | undefined;
}

/**
 * Ends the calling user's waits in a pool, in any process, and returns how many. Each fails with
 * an error whose `code` is "ECANCELED". A call that has been served is never touched. A waiter of
 * a release before 1.3 cannot be ended, and is warned of.
 */
export function cancel(pool?: string, options?: CancelOptions): number;
export function cancel(options: CancelOptions): number;

// Without this line, the helper types above would be exported too.
export {};
