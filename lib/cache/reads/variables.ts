import { sha256 } from "../../base/hash.ts";
import { ABSENT } from "./reads.ts";

/** Quiver or its shell sets these for each worker, so the user's own values never reach a task. */
const SET_FOR_WORKERS =
  /^(TMPDIR|NO_COLOR|POLARS_MAX_THREADS|QUIVER_TETHER|DENO_AUDIT_PERMISSIONS|_|SHLVL|PWD|OLDPWD)$/;

/** These tell one terminal, login or launcher from another, and differ between runs that are otherwise the same. */
const OF_THE_SESSION = new RegExp(
  "^(INIT_CWD|QUIVER_HOME|DENO_\\w+|npm_\\w+|NODE|COLOR|COLORTERM|LS_COLORS|LINES|COLUMNS|TERM|TERM_\\w+|TMUX\\w*|STY|" +
    "WINDOW\\w*|DISPLAY|SSH_\\w+|GPG_TTY|XDG_SESSION_\\w+|DBUS_\\w+|INVOCATION_ID|JOURNAL_STREAM|SYSTEMD_EXEC_PID|" +
    "(VSCODE|ITERM|KITTY|GNOME_TERMINAL)_\\w+|SECURITYSESSIONID)$",
);

export function isUsersVariable(name: string): boolean {
  return !SET_FOR_WORKERS.test(name);
}

/** Whether a variable counts for code that takes the whole environment. A shell drops those with odd names. */
export function countsInWhole(name: string): boolean {
  return /^[a-z_]\w*$/i.test(name) && isUsersVariable(name) && !OF_THE_SESSION.test(name);
}

export function stateOfVariable(name: string, value: string | undefined): string {
  return value === undefined ? ABSENT : sha256(JSON.stringify([name, value]));
}

export function stateOfEnvironment(variables: Readonly<Record<string, string>>): string {
  return sha256(Object.keys(variables).filter(countsInWhole).sort().join());
}
