import type { Usage } from "../../dag/report.ts";
import { BRIEF_MS } from "./worker/own-usage.ts";

const SAMPLE_EVERY_MS = 250;
// Linux gives times in hundredths of a second, whatever its own clock rate.
const MS_A_TICK = 10;
const RESET_PEAK = "5";

const buffer = new Uint8Array(8192);
const decoder = new TextDecoder();

/** Adds what a worker cannot see of itself: its subprocesses, and its last state if it dies. It needs Linux's /proc. */
export class UsageMeter {
  #timer?: ReturnType<typeof setInterval>;
  #before: Times = { own: 0, children: 0 };
  #latest: Times = this.#before;
  #peak = 0;
  #mustReset = true;
  #startedAt?: number;

  constructor(private readonly pid: number) {}

  /** Begins a job. One that follows a brief one goes on from where that ended. */
  start(): void {
    if (this.#mustReset) {
      try {
        Deno.writeTextFileSync(`/proc/${this.pid}/clear_refs`, RESET_PEAK);
      } catch {
        // Then there is no /proc to read either.
      }
      this.#latest = timesOf(this.pid) ?? this.#latest;
    }
    this.#before = this.#latest;
    this.#peak = 0;
    this.#startedAt = performance.now();
    if (this.#timer === undefined) Deno.unrefTimer(this.#timer = setInterval(() => this.#sample(), SAMPLE_EVERY_MS));
  }

  /** `own` is what the worker measured, if it lived to tell. */
  finish(own: Usage | undefined): Usage | undefined {
    this.#mustReset = !own || own.cpuMs >= BRIEF_MS;
    // Subprocesses that ran for less than a tick would hardly show.
    if (this.#mustReset || performance.now() - this.#startedAt! >= MS_A_TICK) {
      this.#latest = timesOf(this.pid) ?? this.#latest;
    }
    this.#startedAt = undefined;
    const peak = this.#mustReset ? memoryOf(this.pid, "VmHWM") : 0;
    const peakMemoryBytes = Math.max(this.#peak, peak, own?.peakMemoryBytes ?? 0);
    const cpuMs = (own?.cpuMs ?? this.#latest.own - this.#before.own) + this.#latest.children - this.#before.children;
    return peakMemoryBytes > 0 ? { cpuMs: Math.round(cpuMs), peakMemoryBytes } : undefined;
  }

  /** The timer outlasts a job, so that a series of brief ones shares it. */
  #sample(): void {
    if (this.#startedAt === undefined) return this.#timer = void clearInterval(this.#timer);
    this.#latest = timesOf(this.pid) ?? this.#latest;
    const together = familyOf(this.pid).reduce((sum, pid) => sum + memoryOf(pid, "VmRSS"), 0);
    this.#peak = Math.max(this.#peak, together, memoryOf(this.pid, "VmHWM"));
  }
}

/** CPU milliseconds of a process, and of its children that have ended. */
interface Times {
  readonly own: number;
  readonly children: number;
}

function timesOf(pid: number): Times | undefined {
  const stat = read(`/proc/${pid}/stat`);
  if (!stat) return undefined;
  // The fields are counted from the end of the name, which may hold spaces.
  const [user, system, childUser, childSystem] = stat.slice(stat.lastIndexOf(")")).split(" ").slice(12).map(Number);
  return { own: (user + system) * MS_A_TICK, children: (childUser + childSystem) * MS_A_TICK };
}

function memoryOf(pid: number, field: "VmRSS" | "VmHWM"): number {
  return 1024 * Number(new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(read(`/proc/${pid}/status`))?.[1] ?? 0);
}

function familyOf(pid: number): number[] {
  const children = read(`/proc/${pid}/task/${pid}/children`).split(" ").filter(Boolean).map(Number);
  return [pid, ...children.flatMap(familyOf)];
}

function read(path: string): string {
  try {
    // These files claim to be empty, so `readTextFile` would take them in many small pieces.
    using file = Deno.openSync(path);
    return decoder.decode(buffer.subarray(0, file.readSync(buffer) ?? 0));
  } catch {
    return "";
  }
}
