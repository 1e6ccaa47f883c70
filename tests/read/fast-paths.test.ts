/** Each fast path on bytes must agree with the general one on text. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { NumberSurvey } from "../../lib/read/values/number-survey.ts";
import type { Part } from "../../lib/read/part.ts";
import { cast } from "../../lib/table/cast/cast.ts";
import { roundingOf } from "../../lib/table/cast/rounding.ts";
import { Strings } from "../../lib/table/strings.ts";
import { fineDigits, parseNanos, writtenOffset } from "../../lib/table/text/clock.ts";
import { midnight, parseMoment } from "../../lib/table/text/dates.ts";
import { fitsDouble } from "../../lib/table/text/decimals.ts";
import { LongNumber } from "../../lib/table/text/long-number.ts";
import { tidyText, untidyLevels } from "../../lib/table/text/missing.ts";
import { MomentScanner } from "../../lib/table/text/moment-scanner.ts";
import { exactAt, type PackedVector, textVector } from "../../lib/table/vector.ts";

const numRuns = Number(Deno.env.get("QUIVER_TEST_RUNS") ?? 4000);
const encode = (text: string) => new TextEncoder().encode(text);
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(""));
const oneOf = (...texts: string[]) => fc.constantFrom(...texts);
const digits = (minLength: number, maxLength: number) =>
  fc.string({ unit: oneOf(..."0123456789"), minLength, maxLength, size: "max" });

Deno.test("days are counted as Date counts them", () => {
  for (const year of [0, 1, 99, 100, 1600, 1900, 1969, 1970, 2000, 2023, 2024, 2100, 9999]) {
    for (let month = 0; month <= 13; month++) {
      for (let day = 0; day <= 32; day++) {
        const date = new Date(new Date(0).setUTCFullYear(year, month - 1, day));
        const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
        assert.equal(midnight(year, month, day), exists ? date.getTime() : NaN);
      }
    }
  }
});

Deno.test("scanned dates and times are the parsed ones", () => {
  const [small, year] = [
    oneOf("1", "01", "02", "2", "12", "13", "29", "31", "0", "123"),
    oneOf("2024", "1900", "0019", "24"),
  ];
  const day = oneOf("-", "/", ".").map((mark) => fc.constant(mark)).chain((mark) =>
    fc.oneof(joined(year, mark, small, mark, small), joined(small, mark, small, mark, year))
  );
  const seconds = fc.oneof(oneOf("", ":00", ":59", ":60", ":5", ".5"), joined(oneOf(":07."), digits(0, 10)));
  const ending = oneOf(
    "",
    "",
    "Z",
    " PM",
    " AM",
    " A",
    "+02:00",
    "-0530",
    "-00:00",
    "+01",
    "+1",
    "+01:",
    " UTC",
    "Z+01",
  );
  const time = joined(oneOf(" ", "T"), oneOf("0", "09", "12", "23", "24"), oneOf(":00", ":59", ":7"), seconds, ending);
  const moment = new MomentScanner();
  const spellings = new Map<number, string>();
  let scanned = 0;
  fc.assert(
    fc.property(
      day,
      fc.option(time, { nil: "" }),
      fc.constantFrom("mdy", "dmy", "ymd", undefined),
      (day, time, order) => {
        const text = day + time;
        if (!moment.scan(encode(`1${text}1`), 1, text.length + 1, order)) return;
        scanned++;
        assert.deepEqual(
          [moment.clock, moment.offset, moment.fineDigits],
          [parseMoment(text, order), writtenOffset(text), fineDigits(text).length],
        );
        if (moment.daySpelling !== 0) assert.equal(spellings.get(moment.daySpelling) ?? day, day);
        spellings.set(moment.daySpelling, day);
        for (const zone of [undefined, "UTC", "Asia/Tokyo"]) {
          const type = zone ? `timestamp[us, ${zone}]` as const : "timestamp[us]";
          const nanos = parseNanos(text, order, zone)!;
          const times = cast(textVector(1, () => text), type, { dateOrder: order }) as PackedVector;
          assert.equal(exactAt(times, 0), nanos % 1000n === 0n ? nanos / 1000n : null);
        }
      },
    ),
    { seed: 3, numRuns },
  );
  assert.ok(scanned > numRuns / 50);
});

Deno.test("long numbers are rounded as JavaScript rounds them, and a lost digit is still told", () => {
  const printed = fc.tuple(fc.integer(), fc.integer({ min: 1 }), fc.integer({ min: 16, max: 19 }))
    .chain(([a, b, length]) => oneOf(String(a / b), (a / b).toPrecision(length)));
  // Halfway between two doubles, and beside it.
  const ties = fc.tuple(fc.nat(5000), oneOf("", ".0", ".001", ".5")).map(([n, end]) =>
    `${2n ** 53n + BigInt(n)}${end}`
  );
  const any = joined(oneOf("", "-"), digits(1, 18), oneOf(".", ".000"), digits(0, 18));
  const long = new LongNumber();
  let scanned = 0;
  fc.assert(
    fc.property(fc.oneof(printed, ties, any), (text) => {
      assert.equal(roundingOf("x", textVector(1, () => text), "float64") === undefined, fitsDouble(text));
      if (!long.scan(encode(text), 0, text.length, 0x2e)) return;
      scanned++;
      assert.equal(long.value, Number(text));
    }),
    { seed: 4, numRuns },
  );
  assert.ok(scanned > numRuns / 3);
});

Deno.test("a survey learns the same from plain numbers as from ones that it must decode", () => {
  const number = joined(
    oneOf("", "-"),
    digits(1, 4),
    oneOf("", ".", ",", ","),
    fc.oneof(digits(0, 4), oneOf("0", "000")),
  );
  const surveyOf = (texts: string[], bytes?: Uint8Array) => {
    const { values, levels } = textVector(texts.length, (row) => texts[row]);
    const shown = { ...levels, length: levels.length, bytes: bytes ?? levels.bytes, at: (at: number) => levels.at(at) };
    const batch = { lines: () => values, columns: [{ load: () => ({ type: "string", values, levels: shown }) }] };
    return new NumberSurvey({ file: "f", batches: [batch] } as unknown as Part, 0, false);
  };
  fc.assert(
    fc.property(fc.array(number, { maxLength: 30, size: "max" }), (texts) => {
      assert.deepEqual(surveyOf(texts), surveyOf(texts, new Uint8Array(1000)));
    }),
    { seed: 5, numRuns: numRuns / 8 },
  );
});

Deno.test("text that is not looked at needs no tidying", () => {
  const unit = oneOf(...'ae= "\0éĳʰǄ\u0301\u00a0\u0085\u2003\u202f\ufeff\u212b日가\u1100\u1161ж😀');
  fc.assert(
    fc.property(fc.array(fc.string({ unit, minLength: 1, maxLength: 5 }), { maxLength: 3 }), (texts) => {
      const found = untidyLevels(Strings.from(texts));
      texts.forEach((text, level) => found.includes(level) || assert.equal(tidyText(text), text));
    }),
    { seed: 6, numRuns },
  );
  const latin = String.fromCharCode(...Array.from({ length: 0x240 }, (_, at) => 0xc0 + at));
  assert.deepEqual([untidyLevels(Strings.from([latin])), tidyText(latin)], [[], latin]);
});
