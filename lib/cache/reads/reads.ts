/** The folders from which recorded paths count, so that they mean the same in another checkout. */
export interface Anchors {
  /** The folder of the workflow's file. */
  readonly workflow: string;
  readonly cwd: string;
  readonly home: string;
}

/** What of a path mattered: see `stateOfPath`. */
export type PathKind = "file" | "listing" | "tree" | "exists" | "stat" | "link";

export interface PortablePath {
  /** Without it the path is absolute. */
  readonly from?: keyof Anchors | "quiver";
  readonly path: string;
}

/** One thing that a stage read, and the state that it found: a hash, or `ABSENT`. */
export type Read =
  & { readonly state: string }
  & (
    | ({ readonly kind: PathKind } & PortablePath)
    | { readonly kind: "variable"; readonly name: string }
    /** The names of all variables. */
    | { readonly kind: "environment" }
    | {
      readonly kind: "fact";
      readonly label: string;
      readonly module: string;
      readonly argument: string;
      readonly at?: PortablePath;
    }
  );

export type MachineRead = Extract<Read, { kind: "fact" | PathKind }>;

/** Whether it is about what is installed on a machine, rather than about the project. */
export function isOfMachine(read: Read): read is MachineRead {
  return read.kind === "fact" || ("path" in read && read.from === undefined);
}

export const ABSENT = "absent";

/** What a stage was seen to depend on besides its key. It is stored with the result, as JSON. */
export interface Reads {
  /** The result is reused only while each of these is in the same state. */
  readonly checked: readonly Read[];
  /** Read on load, into values that are in the key themselves. They only explain why such a value changed. */
  readonly onLoad?: readonly Read[];
  /** What it used that cannot be checked, such as "a subprocess (git)". */
  readonly unwatched?: readonly string[];
  /** Where it ran, if it read by absolute path: such a path may have been made from either folder, or from neither. */
  readonly ranIn?: Omit<Anchors, "home">;
  /** Where its sources lay, in that case, since the path may also have been made from theirs. */
  readonly sources?: readonly PortablePath[];
}

/** What watching a job found. */
export interface Watched {
  /** Only the variables, if the result is not to be reused. */
  readonly reads?: Reads;
  /** Why the result must not be reused, such as "rates.json changed during the run". */
  readonly unrepeatable?: string;
}

/** Which reads made on load count for a task, since its fingerprint may not show what became of them. */
export type LoadReads = "all" | "by packages";

/** What a task's fingerprint says about watching it. */
export interface WatchScope {
  readonly loadReads?: LoadReads;
  /** Names for the places where it could keep what it read, or find what an earlier stage in its process has. */
  readonly memory: readonly string[];
}
