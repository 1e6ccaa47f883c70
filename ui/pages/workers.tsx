import { commandPrefix } from "../../lib/base/process/command-line.ts";
import { countOf, formatCount, formatDuration } from "../../lib/base/text/units.ts";
import { VERSION } from "../../lib/base/version.ts";
import type { Html } from "../html.ts";
import { runLink, stageLink } from "../links.ts";
import { Ago, Card } from "../parts/controls.tsx";
import { Scroller } from "../parts/data-table.tsx";
import { Heading, Page, Problem, REFRESH } from "../parts/layout.tsx";
import { StatusBadge } from "../parts/status.tsx";
import type { QueueState, WaitingStage, WorkerState } from "../workers.ts";

export function WorkersPage({ state }: { readonly state: QueueState }): Html {
  const { queue, problem, workers, waiting } = state;
  const busy = workers.filter(({ work }) => work.length > 0).length;
  return (
    <Page title="Workers" section="Workers" refresh={busy + waiting.length > 0 ? REFRESH.busy : REFRESH.idle}>
      <Heading
        title="Workers"
        detail={queue && (
          <>
            On the queue at <code>{queue}</code>
          </>
        )}
      />
      {problem && (
        <Problem title="The queue is out of reach">
          <p class="message">{problem}</p>
        </Problem>
      )}
      {waiting.length > 0 && <Waiting stages={waiting} />}
      {!problem && (
        <Card
          id="workers"
          title={queue ? `${countOf(workers.length, "worker")} connected` : "No queue"}
          aside={workers.length > 0 && <span class="muted">{busy} busy, {workers.length - busy} idle</span>}
        >
          {workers.length > 0 ? <WorkerTable workers={workers} /> : <NoWorkers queue={queue} />}
        </Card>
      )}
    </Page>
  );
}

function NoWorkers({ queue }: { readonly queue?: string }): Html {
  if (queue) {
    return (
      <p class="empty">
        Start one with <code>{commandPrefix()} worker --queue {queue}</code>
      </p>
    );
  }
  return (
    <p class="empty">
      Runs use this machine. To hand their stages to others, set <code>"queue": "redis://…"</code> in{" "}
      <code>quiver.json</code>, and start <code>{commandPrefix()} worker</code> on each.
    </p>
  );
}

function Waiting({ stages }: { readonly stages: readonly WaitingStage[] }): Html {
  return (
    <section class="problem warned" id="waiting">
      <h2>No worker fits {stages.length === 1 ? "this stage" : "these stages"}</h2>
      <ul class="notes">
        {stages.map(({ runId, workflow, stage, waitsFor }) => (
          <li class="message">
            <a href={stageLink({ id: runId }, stage)}>{stage}</a> of {workflow} waits for {waitsFor}
          </li>
        ))}
      </ul>
    </section>
  );
}

function WorkerTable({ workers }: { readonly workers: readonly WorkerState[] }): Html {
  return (
    <Scroller label="Workers">
      <table>
        <thead>
          <tr>
            {["Worker", "State", "Labels", "Work"].map((title) => <th scope="col">{title}</th>)}
            {["Cores", "Stages done"].map((title) => <th scope="col" class="number">{title}</th>)}
            {["Started", "Quiver"].map((title) => <th scope="col">{title}</th>)}
          </tr>
        </thead>
        <tbody>
          {workers.map(({ name, labels, work, cores, finished, startedAt, version }) => (
            <tr id={`worker-${name}`}>
              <td class="mono">{name}</td>
              <td>
                <StatusBadge
                  status={work.length > 0 ? "running" : "pending"}
                  text={work.length > 0 ? "busy" : "idle"}
                />
              </td>
              <td>{labels.join(", ") || "–"}</td>
              <td class="wraps">{work.length > 0 ? work.map((one) => <WorkLine work={one} />) : "–"}</td>
              <td class="number">{cores ?? "–"}</td>
              <td class="number">{finished === undefined ? "–" : formatCount(finished)}</td>
              <td>{startedAt === undefined ? "–" : <Ago at={startedAt} />}</td>
              <td class={version === VERSION ? undefined : "doubt"}>{version ?? "older"}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

function WorkLine({ work: { runId, workflow, stage, since } }: { readonly work: WorkerState["work"][number] }): Html {
  const time = <span class="muted">· {formatDuration(Math.max(0, Date.now() - since))}</span>;
  if (workflow === undefined) return <div>{stage} of run {runId}, from another home {time}</div>;
  const run = { id: runId };
  return (
    <div>
      <a href={stageLink(run, stage)}>{stage}</a> of <a href={runLink(run)}>{workflow}</a> {time}
    </div>
  );
}
