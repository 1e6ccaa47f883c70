import { openInputTable, type Table } from "../table/table.ts";
import { openView, writeWhole } from "../table/view/open.ts";
import { basePath, scratchCopyPath, VIEW_EXTENSION } from "./stored.ts";

/** A table in the store. A view that is asked for its `path` is written out in `scratch`, once for all who share that. */
export function openStoredTable(path: string, scratch?: string): Table {
  if (!path.endsWith(VIEW_EXTENSION)) return openInputTable(path);
  return openView(path, {
    pathOf: (hash) => basePath(path, hash),
    wholePath() {
      if (scratch === undefined) throw new Error(`There is no folder for a whole copy of ${path}.`);
      return scratchCopyPath(scratch, path);
    },
  });
}

export function copyWhole(view: string, to: string): void {
  writeWhole(openStoredTable(view), to);
}
