import type { Usage } from "../../dag/report.ts";

const SAMPLE_EVERY_MS = 250;
// Linux gives times in hundredths of a second, whatever its own clock rate.
const MS_A_TICK = 10;
const RESET_PEAK = "5";

/** Adds what a worker cannot see of itself: its subprocesses, and its last state if it dies. It needs Linux's /proc. */
export class UsageMeter {
  readonly #timer: ReturnType<typeof setInterval>;
  readonly #before: Times;
  #latest: Times;
  #peak = 0;

  constructor(private readonly pid: number) {
    try {
      Deno.writeTextFileSync(`/proc/${pid}/clear_refs`, RESET_PEAK);
    } catch {
      // Then there is no /proc to read either.
    }
    this.#before = this.#latest = timesOf(pid) ?? { own: 0, children: 0 };
    this.#timer = setInterval(() => this.#sample(), SAMPLE_EVERY_MS);
  }

  /** `own` is what the worker measured, if it lived to tell. */
  finish(own: Usage | undefined): Usage | undefined {
    clearInterval(this.#timer);
    this.#latest = timesOf(this.pid) ?? this.#latest;
    const peakMemoryBytes = Math.max(this.#peak, memoryOf(this.pid, "VmHWM"), own?.peakMemoryBytes ?? 0);
    const cpuMs = (own?.cpuMs ?? this.#latest.own - this.#before.own) + this.#latest.children - this.#before.children;
    return peakMemoryBytes > 0 ? { cpuMs: Math.round(cpuMs), peakMemoryBytes } : undefined;
  }

  #sample(): void {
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
    return Deno.readTextFileSync(path);
  } catch {
    return "";
  }
}
