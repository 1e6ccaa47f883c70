type Query = Readonly<Record<string, string | number | undefined>>;

const segment = (name: string): string => encodeURIComponent(name.toWellFormed());

export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  return given.length === 0 ? path : `${path}?${new URLSearchParams(given.map(([name, value]) => [name, `${value}`]))}`;
}

export function runLink(run: { readonly id: string }): string {
  return `/runs/${segment(run.id)}`;
}

export function stageLink(run: { readonly id: string }, stage: string): string {
  return `${runLink(run)}/stages/${segment(stage)}`;
}

/** Without `before`, the page chooses an earlier run. */
export function compareLink(run: { readonly id: string }, before?: { readonly id: string }): string {
  return withQuery(`${runLink(run)}/compare`, { with: before?.id });
}

export function historyLink(workflow: string): string {
  return withQuery("/runs", { workflow });
}

export function workflowLink(workflow: string, action: "run" | "pause" | "resume" | "calendar" | "backfill"): string {
  return `/workflows/${segment(workflow)}/${action}`;
}
