export interface Resident {
  readonly pid: number;
  readonly bytes: number;
}

/** A process and all its descendants. Pages that they share count once for each. */
export function processTree(root: number): Resident[] {
  const { stdout } = new Deno.Command("ps", { args: ["-A", "-o", "pid=,ppid=,rss="] }).outputSync();
  const rows = new TextDecoder().decode(stdout).trim().split("\n").map((line) => line.trim().split(/ +/).map(Number));
  const from = (id: number): Resident[] =>
    rows.flatMap(([pid, parent, kib]) => pid === id ? [{ pid, bytes: kib * 1024 }] : parent === id ? from(pid) : []);
  return from(root);
}

export function residentBytes(root: number): number {
  return processTree(root).reduce((sum, { bytes }) => sum + bytes, 0);
}

export function killTree(root: number): void {
  for (const { pid } of processTree(root)) {
    try {
      Deno.kill(pid, "SIGKILL");
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
}
