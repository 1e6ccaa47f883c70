/** The ids of the living processes whose environment holds `marker`. Linux only. */
export function processesMarked(marker: string): number[] {
  return [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter((pid) => {
    try {
      return Number.isInteger(pid) && Deno.readTextFileSync(`/proc/${pid}/environ`).includes(marker);
    } catch {
      // It has ended, or is another user's.
      return false;
    }
  });
}
