import { basename, extname, join, resolve } from "node:path";
import { UsageError } from "../base/errors.ts";
import { entriesOf, statIfPresent } from "../base/files.ts";
import { QUIVER_ROOT } from "../base/installation.ts";
import type { Places } from "../base/places.ts";
import { didYouMean } from "../base/text/suggest.ts";

const MODULE = /\.(m?[jt]s|tsx)$/;
const NOT_A_WORKFLOW = /^[._]|[._](test|d)\.\w+$/;

/** Workflow files by name: the bundled ones, then the project's own, which win. */
export function workflowFiles(project: string): Map<string, string> {
  const files = [QUIVER_ROOT, project].flatMap((root) =>
    entriesOf(join(root, "workflows")).map(({ name }) => name)
      .filter((name) => MODULE.test(name) && !NOT_A_WORKFLOW.test(name))
      .sort().map((name) => join(root, "workflows", name))
  );
  return new Map(files.map((path) => [basename(path, extname(path)), path]));
}

/** The file for a workflow's name or path. */
export function findWorkflow(nameOrPath: string, { cwd, project }: Places): string {
  const known = workflowFiles(project);
  const path = known.get(nameOrPath) ?? resolve(cwd, nameOrPath);
  if (MODULE.test(path) && statIfPresent(path)?.isFile) return path;
  const hint = didYouMean(basename(nameOrPath).replace(MODULE, ""), known.keys());
  if (MODULE.test(nameOrPath)) throw new UsageError(`There is no workflow file at ${path}.${hint}`);
  const choices = ` Name one of ${[...known.keys()].join(", ")}, or give the path of a .ts file.`;
  throw new UsageError(`There is no workflow "${nameOrPath}".${hint || choices}`);
}
