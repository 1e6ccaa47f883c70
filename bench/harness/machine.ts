import { cpus, loadavg, totalmem } from "node:os";
import { countOf, formatSize } from "../../lib/base/text/units.ts";
import { VERSION } from "../../lib/base/version.ts";
import { CORES } from "./bench.ts";

export function describeMachine(): string {
  return `Quiver ${VERSION} on Deno ${Deno.version.deno}, ${Deno.build.os} ${Deno.build.arch}. ` +
    `${countOf(CORES, "core")} of ${cpus()[0]?.model.trim()}, ${formatSize(totalmem())} of memory. ` +
    `Load at the start: ${loadavg()[0].toFixed(1)}.`;
}
