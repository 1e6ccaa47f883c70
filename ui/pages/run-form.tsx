import type { ParamInfo } from "../../lib/dag/params.ts";
import type { WorkflowState } from "../../lib/schedule/service.ts";
import { paramText } from "../actions.ts";
import type { Html } from "../html.ts";
import { historyLink, withQuery, workflowLink } from "../links.ts";
import { Heading, Page, Problem } from "../parts/layout.tsx";

interface RunFormProps {
  readonly workflow: WorkflowState;
  /** What the fields hold in place of their defaults. */
  readonly texts: ReadonlyMap<string, string>;
  readonly refusal?: string;
}

interface FieldProps {
  readonly param: ParamInfo;
  readonly text: string;
  readonly refused: boolean;
}

export function RunFormPage({ workflow, texts, refusal }: RunFormProps): Html {
  const { name, description, params, schedule, error } = workflow;
  const action = workflowLink(name, "run");
  const refusedFlags = new Set(refusal?.match(/--[\w-]+/g));
  return (
    <Page title={`Run ${name}`} section="Workflows">
      <Heading trail={[["Workflows", "/"], [name, historyLink(name)]]} title={`Run ${name}`} detail={description}>
        {Object.keys(schedule?.params ?? {}).length > 0 && (
          <a class="button" href={withQuery(action, { like: "schedule" })}>Use the schedule's params</a>
        )}
      </Heading>
      {(refusal ?? error) && (
        <Problem title={refusal ? "The run did not start" : "This workflow has an error"}>
          <p class="message">{(refusal ?? error)!.replace(" Add --help to see the params.", "")}</p>
        </Problem>
      )}
      <form class="card run-form" method="post" action={action}>
        <div class="fields">
          {params.map((param) => (
            <Field
              param={param}
              text={texts.get(param.name) ?? defaultText(param)}
              refused={refusedFlags.has(param.flag)}
            />
          ))}
        </div>
        <div class="submit">
          <button type="submit" class="button primary">Start run</button>
          <span class="hint">
            {params.length === 0
              ? "This workflow has no params."
              : "An empty field takes its default. Paths count from the project's folder."}
          </span>
        </div>
      </form>
    </Page>
  );
}

function Field(props: FieldProps): Html {
  const { name, flag, required, description } = props.param;
  return (
    <div class="field">
      <label for={`param-${name}`}>
        {flag.slice(2)} {required && <span class="muted">(required)</span>}
      </label>
      <Control {...props} />
      <p class="hint" id={`hint-${name}`}>{description} {formatHint(props.param)}</p>
    </div>
  );
}

function Control({ param, text, refused }: FieldProps): Html {
  const { name, list, required } = param;
  const common = { id: `param-${name}`, name, "aria-describedby": `hint-${name}`, "aria-invalid": refused };
  const isSwitch = !list && param.types.join() === "boolean";
  if (isSwitch && (required || param.default !== undefined)) {
    return (
      <>
        <input type="hidden" name={name} value="false" />
        <input type="checkbox" {...common} value="true" checked={text === "true"} />
      </>
    );
  }
  const choices = isSwitch ? [true, false] : list ? undefined : param.choices;
  if (!choices) {
    return (
      <input
        type="text"
        {...common}
        value={text}
        placeholder={defaultText(param)}
        required={required}
        spellcheck={false}
      />
    );
  }
  const options = [...param.default === undefined ? [""] : [], ...choices.map(paramText)];
  return (
    <select {...common} required={required}>
      {options.map((option) => <option value={option} selected={option === text}>{option}</option>)}
    </select>
  );
}

function defaultText(param: ParamInfo): string {
  return paramText(param.default).replace(/^\[\]$/, "");
}

function formatHint({ list, choices, keywords, types }: ParamInfo): string {
  if (types.includes("object")) return "(JSON)";
  if (!list) return "";
  return `(comma-separated${choices ? `: ${choices.join(", ")}` : ""}${
    keywords.map((word) => `; or ${word}`).join("")
  })`;
}
