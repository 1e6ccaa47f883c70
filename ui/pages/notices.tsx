import { TOKEN_VARIABLE } from "../access.ts";
import type { Html } from "../html.ts";
import { Page } from "../parts/layout.tsx";

const TITLES: Readonly<Record<number, string>> = {
  403: "Refused",
  404: "Not found",
  410: "Removed",
  500: "Something went wrong",
};

export function ErrorPage({ status, message }: { readonly status: number; readonly message: string }): Html {
  const title = TITLES[status] ?? "That cannot be done";
  return (
    <Page title={title}>
      <section class="card notice">
        <h1>{title}</h1>
        <p class="message">{message}</p>
        <a class="button" href="/">Back to the workflows</a>
      </section>
    </Page>
  );
}

export function SignInPage({ back, refused }: { readonly back: string; readonly refused?: boolean }): Html {
  return (
    <Page title="Sign in">
      <form class="card notice" method="post" action="/sign-in">
        <h1>Sign in</h1>
        <input type="hidden" name="back" value={back} />
        <div class="field">
          <label for="token">Access token</label>
          <input id="token" type="password" name="token" autocomplete="current-password" required autofocus />
          <p class="hint">
            The value of <code>{TOKEN_VARIABLE}</code> where the server runs.
          </p>
        </div>
        {refused && <p class="fault" role="alert">That is not the token.</p>}
        <button type="submit" class="button primary">Sign in</button>
      </form>
    </Page>
  );
}
