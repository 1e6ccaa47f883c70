import type { JSX } from "hono/jsx/jsx-runtime";

export type { Child } from "hono/jsx";
export type Html = JSX.Element;
