import { basename, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { QUIVER_ROOT } from "../../base/installation.ts";
import { type Access, type Note, NOTE_PREFIX } from "./notes.ts";
import { isInside } from "./portable.ts";
import { RunningCopies } from "./running-copies.ts";
import { Trace } from "./trace.ts";

/** A line that Deno writes to `DENO_AUDIT_PERMISSIONS`. */
interface Line {
  readonly permission: string;
  readonly value: string | null;
}

/** Packages count by their versions, and the rest is no file. */
const NOT_DATA = /\/node_modules(\/|$)|^\/(proc|sys)(\/|$)|^\/dev\/(?!shm\/)|\/(<\w+>|:memory:)$/;
/** Quiver's own addons read no file that it does not see. */
const WATCHED_ADDON = /nodejs-polars|oxc-parser/;

/** Sorts a worker's audit log, as it comes, into a trace of its loading and one for each job. */
export class AuditLog {
  readonly load: Trace;
  /** The worker's environment once the workflow is loaded. */
  variables?: Readonly<Record<string, string>>;
  #trace?: Trace;
  #job?: { readonly trace: Trace; readonly ended: () => void };
  readonly #entered: (Note & { type: "enter" })[] = [];
  readonly #ignored: readonly string[];
  readonly #copies = new RunningCopies();
  #folder?: string;
  #rest = "";
  #networkStretches = 0;

  constructor(private readonly cwd: string, private readonly home: string, loadedSince: number) {
    this.#trace = this.load = new Trace(loadedSince, home);
    this.#ignored = [...["tmp", "cache", "live"].map((name) => join(home, name)), join(QUIVER_ROOT, "lib")];
  }

  /**
   * The trace of the job that the worker is about to get, once the log has reached its end. It begins now if the worker
   * will not say when.
   */
  nextJob(beginsNow = false): Promise<Trace> {
    const trace = new Trace(Date.now(), this.home);
    return new Promise((resolve) => {
      this.#job = { trace, ended: () => resolve(trace) };
      if (beginsNow) this.#note({ type: "begin" });
    });
  }

  push(text: string): void {
    const lines = (this.#rest + text).split("\n");
    this.#rest = lines.pop()!;
    for (const line of lines) {
      try {
        this.#take(JSON.parse(line));
      } catch {
        if (this.#trace) this.#trace.unrepeatable ??= "The record of what it read is damaged";
      }
    }
  }

  #take({ permission, value }: Line): void {
    if (permission === "env" && value?.startsWith(NOTE_PREFIX)) {
      return this.#note(JSON.parse(value.slice(NOTE_PREFIX.length)));
    }
    const trace = this.#trace;
    if (!trace || this.#isQuiet()) return;
    if (permission === "env" && value === null) trace.tookEnvironment = true;
    if (value === null) return;
    if (permission === "env") trace.variables.getOrInsert(value, false);
    else if (permission === "sys" && value === "homedir") trace.variables.getOrInsert("HOME", false);
    else if (permission === "net") {
      if (this.#networkStretches <= 0) trace.unwatched.add(`the network (${hostOf(value)})`);
    } else if (permission === "ffi" && !WATCHED_ADDON.test(value)) {
      trace.unwatched.add(`native code (${basename(value)})`);
    } else if (permission === "read" && value.startsWith("file://")) this.#imported(fileURLToPath(value));
    // With all permissions granted, each path is logged as both read and written. Notes tell the writes.
    else if (permission === "read" && !this.#isExplained(value)) this.#add("touch", value);
  }

  #note(note: Note): void {
    const trace = this.#trace;
    switch (note.type) {
      case "enter":
        for (const [access, path] of this.#entered.length === 0 ? note.accesses ?? [] : []) {
          this.#add(access, path, note.byPackage);
        }
        return void this.#entered.push(note);
      case "leave":
        return void this.#entered.pop();
      case "access":
        return this.#add(note.access, note.path);
      case "copy":
        return note.path ? this.#copies.begin(this.#resolve(note.path)) : this.#copies.end();
      case "variable":
        return void trace?.variables.set(note.name, note.byPackage ?? false);
      case "fact":
        return void trace?.facts.set(JSON.stringify(note.fact), note.fact);
      case "unwatched":
        return void (this.#isQuiet() || trace?.unwatched.add(note.what));
      case "network":
        return void (this.#networkStretches += note.opens ? 1 : -1);
      case "unrepeatable":
        return void (trace && (trace.unrepeatable ??= note.why));
      case "chdir":
        return void (this.#folder = note.folder);
      case "loaded":
        this.variables = note.variables;
        return void (this.#trace = undefined);
      case "begin":
        this.#networkStretches = 0;
        return void (this.#trace = this.#job?.trace);
      case "end":
        this.#trace = undefined;
        return this.#job?.ended();
    }
  }

  /** The fingerprints cover the modules of the workflow, but not every one that a task may import as it runs. */
  #imported(path: string): void {
    if (this.#trace !== this.load) this.#add("touch", path);
  }

  #isQuiet(): boolean {
    return this.#entered.some(({ accesses }) => !accesses);
  }

  /** Another thread's lines may fall among those of a call, so only related paths are taken to belong to it. */
  #isExplained(given: string): boolean {
    const path = this.#resolve(given);
    if (this.#copies.explains(path)) return true;
    return this.#entered[0]?.accesses?.some(([, other]) =>
      isInside(this.#resolve(other), path) || isInside(path, this.#resolve(other))
    ) ?? false;
  }

  #add(access: Access | "touch", given: string, byPackage?: boolean): void {
    const path = this.#resolve(given);
    if (NOT_DATA.test(path) || this.#ignored.some((folder) => isInside(folder, path))) return;
    this.#trace?.add(path, access, !isAbsolute(given) && this.#folder === undefined, byPackage);
  }

  #resolve(path: string): string {
    return resolve(this.#folder ?? this.cwd, path);
  }
}

/** A URL's path and query may hold a secret. */
function hostOf(address: string): string {
  return (address.includes("://") ? URL.parse(address)?.hostname : undefined) ?? address.replace(/:\d+$/, "");
}
