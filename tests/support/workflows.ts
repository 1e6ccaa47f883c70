/** The text of a workflow file: `top` is its declarations, `build` the body of its `build`. */
export function workflowText(top: string, build: string, params = "") {
  return `import { bytes, list, optional, QuiverError, source, table, task, value, workflow } from "quiver";
import { z } from "zod";
const number = value(z.number());
const exists = (path) => { try { return !!Deno.statSync(path); } catch { return false; } };
const until = async (path) => { while (!exists(path)) await new Promise((wake) => setTimeout(wake, 10)); };
${top}
export default workflow({ name: "test", params: z.object({ ${params} }), build(stage, params) { ${build} } });
`;
}

export function stageOf(run: { stages: { name: string }[] }, name: string) {
  return JSON.parse(JSON.stringify(run.stages.find((stage) => stage.name === name)));
}
