import { type Access, note, type PathAccess, within } from "../../../../cache/reads/notes.ts";
import { isPackageLoading, pathOf, wrap } from "./wrap.ts";

/** What a function does with each of its first arguments. */
type Accesses = readonly Access[] | ((args: unknown[]) => readonly Access[]);

// By their names in `Deno` and in `node:fs`. Whatever is not here is in the audit log all the same, as a read.
const FUNCTIONS: Readonly<Record<string, Accesses>> = {
  readFile: ["read"],
  readTextFile: ["read"],
  exists: ["exists"],
  access: ["exists"],
  stat: ["stat"],
  lstat: ["stat"],
  realPath: ["link"],
  realpath: ["link"],
  readLink: ["link"],
  readlink: ["link"],
  open: ([, options]) => opening(options, "r"),
  writeFile: ([, , options]) => opening(options, "w"),
  writeTextFile: ([, , options]) => opening(options, "w"),
  createWriteStream: ([, options]) => opening(options, "w"),
  create: ["write"],
  appendFile: ["change"],
  truncate: ["change"],
  remove: ["change"],
  rm: ["change"],
  rmdir: ["change"],
  unlink: ["change"],
  utime: ["change"],
  utimes: ["change"],
  mkdir: ["mkdir"],
  // Like making a folder, these leave contents as they are.
  chmod: ["mkdir"],
  chown: ["mkdir"],
  rename: ["tree", "write"],
  copyFile: ["read", "write"],
  cp: ["tree", "change"],
  link: ["read", "write"],
};

let ignored: readonly string[] = [];

/** Files in these folders are never dependencies, so calls that touch only them are spared their notes. */
export function ignoreFolders(...folders: string[]): void {
  ignored = folders.map((folder) => `${folder}/`);
}

/** Notes what each call of the file system is for. */
export function watchFiles(): void {
  const fs = process.getBuiltinModule("node:fs");
  for (const owner of [Deno, fs.promises, fs]) {
    for (const [name, accesses] of Object.entries(FUNCTIONS)) {
      wrap(owner, [name, `${name}Sync`], (args, proceed) => {
        const named: PathAccess[] = (typeof accesses === "function" ? accesses(args) : accesses).flatMap(
          (access, index) => {
            const path = pathOf(args[index]);
            return path ? [[access, path] satisfies PathAccess] : [];
          },
        );
        if (name === "rename" && named[0]) named.push(["change", named[0][1]]);
        if (named.every(([, path]) => ignored.some((folder) => path.startsWith(folder)))) return proceed();
        return within({ accesses: named, byPackage: isPackageLoading() }, proceed);
      });
    }
    // A read through a link in a temporary folder shows only the link's own path.
    wrap(owner, ["symlink", "symlinkSync"], (args, proceed) => {
      const [target, link] = args.slice(0, 2).map(pathOf);
      if (!target || !link) return proceed();
      const path = target.startsWith("/") ? target : link.replace(/[^/]*$/, "") + target;
      return within({ accesses: [["tree", path], ["change", link]] }, proceed);
    });
    wrap(owner, ["mkdtemp", "makeTempDir", "makeTempFile"].flatMap((name) => [name, `${name}Sync`]), quietly);
  }
  // It works in another thread, whose lines may come after the call has returned.
  wrap(fs.promises, ["cp"], ([, copy], proceed) => {
    const path = pathOf(copy);
    if (!path) return proceed();
    note({ type: "copy", path });
    return (proceed() as Promise<void>).finally(() => note({ type: "copy" }));
  });
  // `require` looks into folders on its way, and then reads the module without a line in the log.
  wrap(process.getBuiltinModule("node:module"), ["_resolveFilename"], (args, proceed) => {
    const path = String(quietly(args, proceed));
    if (path.startsWith("/") && !path.includes("/node_modules/")) note({ type: "access", access: "named", path });
    return path;
  });
  const start = Deno.cwd();
  for (const owner of [Deno, process]) {
    wrap(owner, ["chdir"], (args, proceed) => {
      quietly(args, proceed);
      note({ type: "chdir", folder: Deno.cwd() === start ? undefined : Deno.cwd() });
    });
  }
}

function quietly(_: unknown[], proceed: () => unknown): unknown {
  return within({}, proceed);
}

/** From Node's flags, or Deno's options. */
function opening(given: unknown, usual: "r" | "w"): Access[] {
  const options: Record<string, unknown> = Object(given);
  const flags = usual === "r" && /string|number/.test(typeof given) ? given : options.flag ?? options.flags;
  if (typeof flags === "number") return [(flags & 3) === 1 ? "change" : "read"];
  if (typeof flags === "string") return [flags.startsWith("w") ? "write" : /^a[^+]*$/.test(flags) ? "change" : "read"];
  if (usual === "w") return [options.append ? "change" : "write"];
  if (options.truncate || options.createNew) return ["write"];
  return [!options.read && (options.write || options.append) ? "change" : "read"];
}
