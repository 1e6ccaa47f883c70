import { cpuUsage, memoryUsage, resourceUsage } from "node:process";
import type { Usage } from "../../../dag/report.ts";

/** Begins to measure this process. The function returned tells what it has used since, and its memory now. */
export function measureOwnUsage(): () => { usage: Usage; memory: number } {
  const [cpu, peak] = [cpuUsage(), resourceUsage().maxRSS];
  return () => {
    const { user, system } = cpuUsage(cpu);
    const { maxRSS } = resourceUsage();
    const memory = memoryUsage.rss();
    // The system's peak is that of the process's whole life, so it is this job's only if it rose.
    const peakMemoryBytes = maxRSS > peak ? maxRSS * 1024 : memory;
    return { usage: { cpuMs: (user + system) / 1000, peakMemoryBytes }, memory };
  };
}
