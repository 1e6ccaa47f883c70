import { Buffer } from "node:buffer";
import { createHmac, timingSafeEqual } from "node:crypto";
import type { Context, MiddlewareHandler } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { HTTPException } from "hono/http-exception";
import { secureHeaders } from "hono/secure-headers";

export const TOKEN_VARIABLE = "QUIVER_TOKEN";

const SESSION_COOKIE = "quiver_session";
const SESSION_SECONDS = 30 * 86_400;
const NEEDS_NO_TOKEN = /^\/(healthz$|sign-in$|assets\/)/;

export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(hostname);
}

/** No inline script or style, and nothing from another origin. */
export const strictHeaders: MiddlewareHandler = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: ["'none'"],
    scriptSrc: ["'self'"],
    styleSrc: ["'self'"],
    imgSrc: ["'self'"],
    connectSrc: ["'self'"],
    formAction: ["'self'"],
    baseUri: ["'none'"],
    frameAncestors: ["'none'"],
  },
  // Under "no-referrer", browsers send "Origin: null" with the dashboard's own forms.
  referrerPolicy: "same-origin",
  strictTransportSecurity: false,
  xFrameOptions: "DENY",
});

/** Refuses a request that another site's page made, and one without the token if there is one. */
export function guard(token: string | undefined): MiddlewareHandler {
  return async (c, next) => {
    const host = c.req.header("host") ?? new URL(c.req.url).host;
    // A site can point its own name at 127.0.0.1, but it cannot get the token that way.
    if (token === undefined && !isLoopback(host.replace(/:\d+$/, ""))) {
      throw forbidden(
        `This dashboard answers only to localhost, not to "${host}". To use another name, set ${TOKEN_VARIABLE}.`,
      );
    }
    const origin = c.req.header("origin");
    const isForeign = origin === undefined
      ? !["GET", "HEAD"].includes(c.req.method) && /^(cross|same)-site$/.test(c.req.header("sec-fetch-site") ?? "")
      : URL.parse(origin)?.host !== host.toLowerCase();
    if (isForeign) {
      throw forbidden("The request came from another site. Behind a proxy, pass the Host header on unchanged.");
    }
    if (token !== undefined && !NEEDS_NO_TOKEN.test(c.req.path) && !hasToken(c, token)) {
      c.header("WWW-Authenticate", "Bearer");
      throw new HTTPException(401, { message: 'Send the access token as "Authorization: Bearer <token>".' });
    }
    await next();
  };
}

/** Gives the browser its cookie if `given` is the token. */
export function signIn(c: Context, token: string, given: string): boolean {
  if (!isSame(given, token)) return false;
  const secure = c.req.header("origin")?.startsWith("https:");
  setCookie(c, SESSION_COOKIE, sessionOf(token), { httpOnly: true, sameSite: "Lax", secure, maxAge: SESSION_SECONDS });
  return true;
}

function hasToken(c: Context, token: string): boolean {
  const bearer = /^Bearer +(.*)$/i.exec(c.req.header("authorization") ?? "")?.[1];
  return bearer === undefined ? isSame(getCookie(c, SESSION_COOKIE) ?? "", sessionOf(token)) : isSame(bearer, token);
}

function sessionOf(token: string): string {
  return createHmac("sha256", token).update(SESSION_COOKIE).digest("hex");
}

function isSame(given: string, secret: string): boolean {
  return timingSafeEqual(Buffer.from(sessionOf(given)), Buffer.from(sessionOf(secret)));
}

function forbidden(message: string): HTTPException {
  return new HTTPException(403, { message });
}
