import { resolve } from "node:path";

/** Registers a test that needs something from outside. Without it the test is skipped, and under CI it fails. */
export function testNeeding(what: string, present: unknown, name: string, fn: (t: Deno.TestContext) => unknown) {
  if (present) return Deno.test(name, async (t) => void await fn(t));
  Deno.test({
    name: `${name} (skipped: needs ${what})`,
    ignore: !Deno.env.get("CI"),
    fn() {
      throw new Error(`This test needs ${what}, and under CI a skip is a failure.`);
    },
  });
}

/** A path inside the real data. */
export function realData(path: string) {
  return resolve(Deno.env.get("QUIVER_TEST_DATA") ?? "", path);
}

export function testOnRealData(name: string, fn: (t: Deno.TestContext) => unknown) {
  testNeeding("the real data, named by QUIVER_TEST_DATA", Deno.env.get("QUIVER_TEST_DATA"), name, fn);
}
