import { dirname, join } from "node:path";
import { UsageError } from "../../base/errors.ts";
import { statIfPresent } from "../../base/files.ts";
import { IS_INSTALLED, QUIVER_ROOT } from "../../base/installation.ts";
import { didYouMean } from "../../base/text/suggest.ts";
import { workflowFiles } from "../../engine/workflow-files.ts";

/** The package runs the JavaScript in `dist`, and carries the examples' TypeScript beside it. */
const SOURCES = IS_INSTALLED ? join(QUIVER_ROOT, "..") : QUIVER_ROOT;

/** An import, or a file that a task names by its URL, such as a query. */
const RELATIVE_PATH = /(?<=")\.\.?\/[^"\n]+(?=")/g;

/** The text of a bundled workflow and of every file that it needs, by their paths in a project. */
export function bundledSources(name: string): Record<string, string> {
  const known = [...workflowFiles(QUIVER_ROOT).keys()];
  if (!known.includes(name)) {
    const hint = didYouMean(name, known) || ` Name one of ${known.join(", ")}.`;
    throw new UsageError(`There is no bundled workflow "${name}" to copy.${hint}`);
  }
  const sources: Record<string, string> = {};
  const paths = new Set([`workflows/${name}.ts`]);
  for (const path of paths) {
    sources[path] = Deno.readTextFileSync(join(SOURCES, path));
    for (const [relative] of sources[path].matchAll(RELATIVE_PATH)) {
      const needed = join(dirname(path), relative);
      if (statIfPresent(join(SOURCES, needed))?.isFile) paths.add(needed);
    }
  }
  return sources;
}
