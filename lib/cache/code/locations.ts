import { createRequire, isBuiltin } from "node:module";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { statIfPresent } from "../../base/files.ts";
import { IS_INSTALLED, modulePath, QUIVER_ROOT, SHARED_PACKAGES } from "../../base/installation.ts";
import { findInstalled, packageOf } from "./packages.ts";
import { CODE_FILE, type Link } from "./syntax/loads.ts";

/** Where a link leads. */
export type Location =
  | { readonly kind: "code" | "data"; readonly path: string }
  | { readonly kind: "package"; readonly name: string; readonly folder: string }
  | { readonly kind: "builtin" | "remote"; readonly name: string };

const LIB_FOLDER = join(QUIVER_ROOT, "lib") + sep;
const READY_MADE_TASKS = join(LIB_FOLDER, "tasks") + sep;

export function isReadyMadeTask(path: string): boolean {
  return path.startsWith(READY_MADE_TASKS);
}

/** The ready-made tasks count as a user's own do. */
export function isQuiverLib(path: string): boolean {
  return path.startsWith(LIB_FOLDER) && !isReadyMadeTask(path);
}

export function locate({ specifier, as }: Link, importer: string): Location {
  if (as === "own") return { kind: "code", path: modulePath(specifier) };
  if (isBuiltin(specifier)) return { kind: "builtin", name: specifier.replace(/^(node:)?/, "node:") };
  const isPlainPath = /^\.\.?\/[\w./-]*\.\w+$/.test(specifier);
  const location = isPlainPath ? locatePath(join(importer, "..", specifier)) : locateUrl(resolve(specifier, importer));
  return as === "data" && location.kind === "code" ? { ...location, kind: "data" } : location;
}

export function locateUrl(url: string): Location {
  if (!url.startsWith("file:")) return { kind: /^(ext|node):/.test(url) ? "builtin" : "remote", name: url };
  return locatePath(fileURLToPath(url));
}

export function locatePath(given: string): Location {
  // A package linked from elsewhere is code that the user edits.
  const path = packageOf(given) && statIfPresent(given) ? Deno.realPathSync(given) : given;
  const owner = packageOf(path);
  return owner ? { kind: "package", ...owner } : { kind: CODE_FILE.test(path) ? "code" : "data", path };
}

function resolve(specifier: string, importer: string): string {
  if (/^\.{0,2}\//.test(specifier)) {
    const url = new URL(specifier, pathToFileURL(importer)).href;
    return /\.\w+([?#]|$)/.test(url) ? url : required(specifier, importer) ?? url;
  }
  const own = IS_INSTALLED ? importersOwnCopy(specifier, importer) : undefined;
  if (own) return own;
  try {
    // Workflows run under the same import map as this module.
    return import.meta.resolve(specifier);
  } catch {
    return required(specifier, importer) ?? specifier;
  }
}

/** A workflow outside the project may have a `node_modules` of its own, which Quiver's modules do not see. */
function importersOwnCopy(specifier: string, importer: string): string | undefined {
  const [name] = /^(@[^/]+\/)?[^/@]+/.exec(specifier.replace(/^npm:/, "")) ?? [];
  if (!name || name === "quiver" || SHARED_PACKAGES.includes(specifier)) return undefined;
  const folder = findInstalled(name, dirname(importer));
  if (!folder || (!specifier.startsWith("npm:") && folder === findInstalled(name, QUIVER_ROOT))) return undefined;
  // `require` cannot resolve a package that is for `import` only, and any of its files gives its version.
  return required(specifier, importer) ?? pathToFileURL(join(folder, "package.json")).href;
}

function required(specifier: string, importer: string): string | undefined {
  try {
    return pathToFileURL(createRequire(importer).resolve(specifier)).href;
  } catch {
    return undefined;
  }
}

/** Names files in a way that survives moving Quiver or the workflow's folder. */
export class PortablePaths {
  readonly #workflowFolder: string;
  readonly #folders: [pattern: RegExp, placeholder: string][];

  constructor(workflowPath: string) {
    this.#workflowFolder = dirname(workflowPath);
    const roots = { quiver: QUIVER_ROOT.slice(0, -1), workflow: this.#workflowFolder };
    this.#folders = Object.entries(roots)
      .filter(([name, folder]) => folder.length > 1 && (name === "quiver" || !workflowPath.startsWith(QUIVER_ROOT)))
      .sort(([, a], [, b]) => b.length - a.length)
      .map(([name, folder]) => {
        const spellings = [folder, pathToFileURL(folder).pathname].map((text) => RegExp.escape(text));
        return [new RegExp(`(?<=^|^file://)(${spellings.join("|")})(?=/|$)`), `\0${name}`];
      });
  }

  labelOf(path: string): string {
    return path.startsWith(QUIVER_ROOT) ? path.slice(QUIVER_ROOT.length) : relative(this.#workflowFolder, path);
  }

  /** Like the label, but a user's `lib/mod.ts` differs from Quiver's. */
  idOf(path: string): string {
    return (path.startsWith(QUIVER_ROOT) ? "quiver:" : "") + this.labelOf(path);
  }

  /** If `text` is a path in one of the two folders, a placeholder takes the folder's place. */
  inText(text: string): string {
    if (!text.includes("/")) return text;
    return this.#folders.reduce((result, [pattern, placeholder]) => result.replace(pattern, placeholder), text);
  }
}
