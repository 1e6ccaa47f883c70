import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { sha256 } from "../../base/hash.ts";
import { lockFilePath, QUIVER_ROOT } from "../../base/installation.ts";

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
  return folder && !QUIVER_ROOT.startsWith(folder + sep) ? { name, folder } : undefined;
}

/** Reads each installed package once. */
export class Packages {
  readonly #read = new Map<string, { version: string; needs: string[] }>();

  /** A hash of the versions of a package and of all that it depends on. */
  hashOf(folder: string): string {
    const folders = new Set([folder]);
    const versions: string[] = [];
    for (const member of folders) {
      const { version, needs } = this.#read.getOrInsertComputed(member, readPackage);
      versions.push(version);
      for (const needed of needs) folders.add(needed);
    }
    return sha256(versions.join());
  }
}

/** A hash of the lock file, which pins what is not installed in a folder: remote modules, and packages not yet fetched. */
export function hashOfLockFile(): string {
  const path = lockFilePath();
  return sha256(existsSync(path) ? Deno.readFileSync(path) : "");
}

function readPackage(folder: string): { version: string; needs: string[] } {
  const path = join(folder, "package.json");
  const manifest: Manifest = existsSync(path) ? JSON.parse(Deno.readTextFileSync(path)) : {};
  const names = Object.keys({
    ...manifest.dependencies,
    ...manifest.optionalDependencies,
    ...manifest.peerDependencies,
  });
  const needs = names.filter((name) => !name.startsWith("@types/")).flatMap((name) =>
    findInstalled(name, folder) ?? []
  );
  return { version: `${manifest.name}@${manifest.version}`, needs };
}

/** Looks in each `node_modules` from the package's own outwards. */
export function findInstalled(name: string, from: string): string | undefined {
  const candidate = `${from}/node_modules/${name}`;
  if (existsSync(candidate)) return Deno.realPathSync(candidate);
  const outer = from.lastIndexOf("/node_modules/");
  const next = outer < 0 ? dirname(from) : from.slice(0, outer);
  return next === from ? undefined : findInstalled(name, next);
}
