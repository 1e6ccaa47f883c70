/*
 * Deno's audit log names each path and variable that a worker touches, but not what for. The worker adds that as notes,
 * which it slips into the same log by asking for a variable of that name. So they stay in order with it, from any thread.
 */

export type Access =
  /** Its contents, or a folder's listing. */
  | "read"
  /** The contents of all files under a folder or glob. */
  | "tree"
  /** Only whether it exists; its size and time; where it leads. */
  | "exists"
  | "stat"
  | "link"
  /** Given to something that may read or write it. It was read if it is a file that stayed the same. */
  | "named"
  /** Replaced whole, so that what it held cannot matter. */
  | "write"
  /** Appended to, moved or removed. */
  | "change"
  | "mkdir"
  /** An output that must still be as the stage left it. */
  | "made";

export type PathAccess = readonly [access: Access, path: string];

/** Something other than a file or variable that a result depends on, and how to find it out again. */
export interface Fact {
  /** Shown as "<label> changed". */
  readonly label: string;
  /** One of Quiver's modules, named `lib/…-fact`. Its default export gives the present value for `argument`. */
  readonly module: string;
  readonly argument: string;
  /** An absolute path, which is stored portably. The function gets it second, as it lies by then. */
  readonly path?: string;
  readonly value: string;
}

export type Note =
  /** Until `leave`, these accesses explain the log's lines for their paths. Without any, no line counts. */
  | { readonly type: "enter"; readonly accesses?: readonly PathAccess[]; readonly byPackage?: boolean }
  | { readonly type: "leave" }
  | { readonly type: "access"; readonly access: Access; readonly path: string }
  /** Another thread begins a copy to this path. With no path, one has ended. */
  | { readonly type: "copy"; readonly path?: string }
  | { readonly type: "variable"; readonly name: string; readonly byPackage?: boolean }
  | { readonly type: "fact"; readonly fact: Fact }
  | { readonly type: "unwatched"; readonly what: string }
  /** While any such stretch is open, facts stand for what the network answers. */
  | { readonly type: "network"; readonly opens: boolean }
  | { readonly type: "unrepeatable"; readonly why: string }
  /** No folder means the one that the worker started in. */
  | { readonly type: "chdir"; readonly folder?: string }
  /** The workflow is loaded and built, and has left these variables. */
  | { readonly type: "loaded"; readonly variables: Readonly<Record<string, string>> }
  | { readonly type: "begin" | "end" };

export const NOTE_PREFIX = "quiver note ";

/** Does nothing in a process without an audit log. */
export function note(told: Note): void {
  Deno.env.has(NOTE_PREFIX + JSON.stringify(told).replaceAll("=", "\\u003d"));
}

let quietDepth = 0;

/** Whether this thread is inside a `within` that records nothing. */
export function isQuiet(): boolean {
  return quietDepth > 0;
}

export function within<Result>(entering: Omit<Note & { type: "enter" }, "type">, work: () => Result): Result {
  note({ type: "enter", ...entering });
  if (!entering.accesses) quietDepth++;
  try {
    return work();
  } finally {
    if (!entering.accesses) quietDepth--;
    note({ type: "leave" });
  }
}
