import { type Progress, progressText } from "../../lib/dag/report.ts";
import type { Html } from "../html.ts";

export function ProgressBar({ progress }: { readonly progress: Progress }): Html {
  return (
    <span class="progress">
      {progress.total ? <progress value={progress.done} max={progress.total} aria-label="Progress" /> : null}
      {progressText(progress)}
    </span>
  );
}
