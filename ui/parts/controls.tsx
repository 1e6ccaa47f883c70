import { formatCount, formatTime } from "../../lib/base/text/units.ts";
import { formatRelative } from "../format.ts";
import type { Child, Html } from "../html.ts";

interface ActionProps {
  readonly to: string;
  readonly look?: "primary" | "danger";
  readonly fields?: Readonly<Record<string, string>>;
  readonly children: Child;
}

/** A button that changes something. Its id keeps a live update from turning it into another button. */
export function Action({ to, look, fields = {}, children }: ActionProps): Html {
  return (
    <form method="post" action={to} id={encodeURI([to, ...Object.values(fields)].join("/").toWellFormed())}>
      {Object.entries(fields).map(([name, value]) => <input type="hidden" name={name} value={value} />)}
      <button type="submit" class={`button ${look ?? ""}`}>{children}</button>
    </form>
  );
}

export function Ago({ at }: { readonly at: number }): Html {
  return <time datetime={new Date(at).toISOString()} data-tip={formatTime(at)}>{formatRelative(at)}</time>;
}

export function Card(
  { id, title, aside, children }: {
    readonly id: string;
    readonly title: Child;
    readonly aside?: Child;
    readonly children: Child;
  },
): Html {
  return (
    <section class="card" id={id}>
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

interface PagerProps {
  readonly back: readonly [text: string, link: string | undefined];
  readonly onward: readonly [text: string, link: string | undefined];
  readonly children?: Child;
}

export function Pager({ back, onward, children }: PagerProps): Html | null {
  if (!back[1] && !onward[1]) return null;
  const step = ([text, link]: PagerProps["back"]): Html =>
    link ? <a class="button" href={link}>{text}</a> : <span class="button" aria-disabled="true">{text}</span>;
  return (
    <nav class="pager" aria-label="Pages">
      {step(back)}
      <span class="muted">{children}</span>
      {step(onward)}
    </nav>
  );
}

export function rangeText(first: number, last: number, of: number): string {
  return `${formatCount(first)}–${formatCount(last)} of ${formatCount(of)}`;
}
