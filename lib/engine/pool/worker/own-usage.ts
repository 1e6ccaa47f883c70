import { memoryUsage, resourceUsage } from "node:process";
import type { Usage } from "../../../dag/report.ts";

/** In less CPU time than this a process cannot fill much memory, and asking for its size would cost more than the job. */
export const BRIEF_MS = 3;

let latest = { memory: 0, cpuMs: -Infinity };

/** Begins to measure this process. The function returned tells what it has used since, and its memory now. */
export function measureOwnUsage(): () => { usage: Usage; memory: number } {
  const before = usageSoFar();
  return () => {
    const { cpuMs, peakMemoryBytes } = usageSoFar();
    if (cpuMs - latest.cpuMs >= BRIEF_MS) latest = { memory: memoryUsage.rss(), cpuMs };
    const { memory } = latest;
    // The system's peak is that of the process's whole life, so it is this job's only if it rose.
    const peak = peakMemoryBytes > before.peakMemoryBytes ? peakMemoryBytes : memory;
    return { usage: { cpuMs: cpuMs - before.cpuMs, peakMemoryBytes: peak }, memory };
  };
}

function usageSoFar(): Usage {
  const { userCPUTime, systemCPUTime, maxRSS } = resourceUsage();
  return { cpuMs: (userCPUTime + systemCPUTime) / 1000, peakMemoryBytes: maxRSS * 1024 };
}
