const CHECK_EVERY_MS = 50;

/**
 * `deno task` passes on every signal but SIGKILL, and it is the process whose id the user knows. Without this,
 * `kill -9` of that id would leave the command going on unseen.
 */
export function dieWithLauncher(): void {
  const launcher = Deno.ppid;
  if (!isDenoTask(launcher)) return;
  const check = (): void => {
    if (Deno.ppid !== launcher) Deno.kill(Deno.pid, "SIGKILL");
  };
  Deno.unrefTimer(setInterval(check, CHECK_EVERY_MS));
}

function isDenoTask(pid: number): boolean {
  try {
    return /^[^\0]*deno\0(-[^\0]*\0)*task\0/.test(Deno.readTextFileSync(`/proc/${pid}/cmdline`));
  } catch {
    // Only Linux has the file.
    return false;
  }
}
