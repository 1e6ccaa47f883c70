import { dirname, join, sep } from "node:path";
import { statIfPresent } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { QUIVER_ROOT } from "../../base/installation.ts";

interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly dependencies?: object;
  readonly optionalDependencies?: object;
  readonly peerDependencies?: object;
}

const PACKAGE_FOLDER = /^(.*\/node_modules\/((?:@[^/]+\/)?[^/]+))\//;

/** The package that a file belongs to. Quiver's own files belong to none, even when it is installed as one. */
export function packageOf(path: string): { name: string; folder: string } | undefined {
  const [, folder, name] = PACKAGE_FOLDER.exec(path) ?? [];
  return folder && folder + sep !== QUIVER_ROOT ? { name, folder } : undefined;
}

/** A hash of the versions of a package and of all that it depends on, as they are installed. */
export function hashOfPackage(folder: string): string {
  const folders = new Set([folder]);
  const versions: string[] = [];
  for (const member of folders) {
    const { name, version, dependencies, optionalDependencies, peerDependencies } = manifestOf(member);
    versions.push(`${name}@${version}`);
    for (const needed of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      const installed = needed.startsWith("@types/") ? undefined : findInstalled(needed, member);
      if (installed) folders.add(installed);
    }
  }
  return sha256(versions.join());
}

/** A hash of the lock file, which pins what is not installed in a folder: remote modules, and packages not yet fetched. */
export function hashOfLockFile(): string {
  const path = join(QUIVER_ROOT, "deno.lock");
  return sha256(statIfPresent(path) ? Deno.readFileSync(path) : "");
}

function manifestOf(folder: string): Manifest {
  const path = join(folder, "package.json");
  return statIfPresent(path) ? JSON.parse(Deno.readTextFileSync(path)) : {};
}

function findInstalled(name: string, from: string): string | undefined {
  const candidate = join(from, "node_modules", name);
  if (statIfPresent(candidate)) return Deno.realPathSync(candidate);
  return dirname(from) === from ? undefined : findInstalled(name, dirname(from));
}
