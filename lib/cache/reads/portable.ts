import { dirname, relative, resolve } from "node:path";
import { QUIVER_ROOT } from "../../base/installation.ts";
import { projectAbove } from "../../base/places.ts";
import type { Anchors, PortablePath } from "./reads.ts";

export function anchorsOf(workflowPath: string, cwd: string, home: string): Anchors {
  return { workflow: dirname(workflowPath), cwd, home };
}

export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith("/") ? folder : `${folder}/`);
}

const projects = new Map<string, string>();

/** Names an absolute path from the nearest folder that moves with the project. */
export function portable(path: string, anchors: Anchors): PortablePath {
  const project = projects.getOrInsertComputed(anchors.workflow, (folder) => projectAbove(folder) ?? folder);
  if (isInside(anchors.home, path)) return { from: "home", path: relative(anchors.home, path) };
  if (isInside(project, path)) return { from: "workflow", path: relative(anchors.workflow, path) };
  return isInside(QUIVER_ROOT, path) ? { from: "quiver", path: relative(QUIVER_ROOT, path) } : { path };
}

export function located({ from, path }: PortablePath, anchors: Anchors): string {
  return from ? resolve(from === "quiver" ? QUIVER_ROOT : anchors[from], path) : path;
}

/** A path as messages give it. */
export function shown(path: string, { cwd }: Anchors): string {
  return isInside(cwd, path) ? relative(cwd, path) || "." : path;
}
