/** Shows activity-stream's memory along a long synthetic stream: `deno run -A bench/stream-memory.ts [rows]`. */
import { denoRunArguments } from "../lib/base/installation.ts";
import { formatCount, formatSize } from "../lib/base/units.ts";

const STATIC_ROWS = 100_000;
const SAMPLES = 10;

/** The resident memory of a process and all its descendants. */
function residentBytes(root: number): number {
  const { stdout } = new Deno.Command("ps", { args: ["-A", "-o", "pid=,ppid=,rss="] }).outputSync();
  const processes = new TextDecoder().decode(stdout).trim().split("\n").map((line) =>
    line.trim().split(/ +/).map(Number)
  );
  const total = (id: number): number =>
    processes.reduce((sum, [pid, parent, kib]) => sum + (pid === id ? kib * 1024 : parent === id ? total(pid) : 0), 0);
  return total(root);
}

const rows = Number(Deno.args[0] ?? 700_000);
const home = Deno.makeTempDirSync({ prefix: "quiver-bench-" });
const flags = ["--rows", `${rows + STATIC_ROWS}`, "--training-rows", `${STATIC_ROWS}`, "--jobs", "1", "--json"];
const run = new Deno.Command(Deno.execPath(), {
  args: [...denoRunArguments("lib/cli/main"), "run", "activity-stream", ...flags],
  env: { QUIVER_HOME: home },
  stdout: "piped",
  stderr: "piped",
}).spawn();
const document = new Response(run.stdout).json();

console.log("synthetic rows scored | resident memory of all processes");
let [scored, samples, unfinished] = [0, 0, ""];
for await (const text of run.stderr.pipeThrough(new TextDecoderStream())) {
  const lines = (unfinished + text).split("\n");
  unfinished = lines.pop()!;
  for (const line of lines) scored += Number(/batch \d+: ([\d,]+) row/.exec(line)?.[1].replaceAll(",", "") ?? 0);
  if (scored < (samples + 0.5) * rows / SAMPLES || samples === SAMPLES) continue;
  samples++;
  console.log(`${formatCount(scored).padStart(21)} | ${formatSize(residentBytes(run.pid))}`);
}
const { status, results } = await document;
console.log(status, JSON.stringify(results));
Deno.removeSync(home, { recursive: true });
Deno.exit((await run.status).code);
