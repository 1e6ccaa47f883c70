import { raw } from "hono/html";
import { VERSION } from "../../lib/base/version.ts";
import { ASSETS } from "../assets/assets.ts";
import type { Child, Html } from "../html.ts";

const SECTIONS = { Workflows: "/", Runs: "/runs", Models: "/models", Workers: "/workers" } as const;
const ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;

/** How often a page asks for itself again, in milliseconds. */
export const REFRESH = { busy: 1000, idle: 5000, rare: 30_000 } as const;

interface PageProps {
  readonly title: string;
  readonly section?: keyof typeof SECTIONS;
  readonly refresh?: number;
  readonly children: Child;
}

export function Page({ title, section, refresh, children }: PageProps): Html {
  return (
    <>
      {raw("<!doctype html>")}
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <title>{title} · Quiver</title>
          <link rel="icon" href={ASSETS.icon.link} />
          <link rel="stylesheet" href={ASSETS.style.link} />
          <script src={ASSETS.script.link} />
        </head>
        <body>
          <a class="skip" href="#main">Skip to content</a>
          <header class="top">
            <a class="brand" href="/">
              <img src={ASSETS.icon.link} alt="" width="22" height="22" />Quiver
            </a>
            <nav aria-label="Sections">
              {Object.entries(SECTIONS).map(([name, link]) => (
                <a href={link} aria-current={name === section ? "page" : undefined}>{name}</a>
              ))}
            </nav>
            <button type="button" id="theme" aria-label="Switch between light and dark" data-tip="Light or dark">
              <svg width="18" height="18" viewBox="0 0 18 18" aria-hidden="true">
                <circle cx="9" cy="9" r="7" fill="none" stroke="currentColor" stroke-width="1.5" />
                <path d="M9 2a7 7 0 0 1 0 14z" fill="currentColor" />
              </svg>
            </button>
          </header>
          <p id="offline" role="alert" hidden>
            This page is not updating: the server does not answer it. Trying again…
          </p>
          <main id="main" data-refresh={refresh}>{children}</main>
          <footer>Quiver {VERSION} · Times are in {ZONE}</footer>
          <div id="tip" role="tooltip" hidden />
        </body>
      </html>
    </>
  );
}

interface HeadingProps {
  readonly trail?: readonly (readonly [text: string, link: string])[];
  readonly title: Child;
  readonly detail?: Child;
  /** Buttons. */
  readonly children?: Child;
}

export function Heading({ trail, title, detail, children }: HeadingProps): Html {
  return (
    <header class="heading" id="heading">
      <div>
        {trail && (
          <nav class="trail" aria-label="Breadcrumb">{trail.map(([text, link]) => <a href={link}>{text}</a>)}</nav>
        )}
        <h1>{title}</h1>
        {detail && <div class="detail">{detail}</div>}
      </div>
      <div class="actions">{children}</div>
    </header>
  );
}

export function Problem(
  { id = "problem", title, children }: { readonly id?: string; readonly title: Child; readonly children: Child },
): Html {
  return (
    <section class="problem" id={id} role="alert">
      <h2>{title}</h2>
      {children}
    </section>
  );
}
