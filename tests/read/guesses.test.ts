/** Each guess about a text file, beside the innocent file that looks like its target. */
import assert from "node:assert/strict";
import { read, readColumn } from "./support.ts";

const lines = (text: string) => `${text.replaceAll(" / ", "\n")}\n`;

/** The file, with ` / ` between its lines; what its first column must hold; and what the notes must say. */
const SHAPES: Record<string, [string, string, RegExp]> = {
  "units": ["site,lead,temp / ,mg/L,°C / a,1,2 / b,3,4", "a b", /^Skipped a row of units/],
  "units over nothing but numbers": ["t,v / s,m/s / 1,2 / 3,4", "1 3", /^Skipped a row of units/],
  "units that are all dashes": ["k,a,b / ,-,- / x,1,2 / y,3,4", "x y", /^Skipped a row of units/],
  "words over numbers beside a name": ["who,a,b / Ann,absent,absent / Bo,1,2 / Cy,3,4", "Ann Bo Cy", /may be units/],
  "words over nothing but numbers": ["a,b,c / low,low,high / 1,2,3 / 4,5,6", "low 1 4", /may be units/],
  "a total that adds up": ["firm,n / a,380 / b,240 / Total,620", "a b", /^Skipped a totals row/],
  "a total of rounded numbers": ["firm,n / a,380.4 / b,240.4 / Total,620.9", "a b", /^Skipped a totals row/],
  "a total in a column of ids": ["id,n / 1,380 / 2,240 / Total,5", "1 2", /^Skipped a totals row/],
  "a firm called Total, with a gap": ["firm,n,land / a,380,NL / b,240,UK / Total,200,", "a b Total", /is no sum/],
  "subtotals": ["k,n / a,1 / b,2 / Subtotal,3 / c,4 / d,5 / Subtotal,9 / Grand total,12", "a b c d", /and 2 more/],
  "a field called Subtotal": ["k,n / Tax,1 / Fee,2 / Subtotal,40 / Tip,5", "Tax Fee Subtotal Tip", /is no sum/],
  "sums with no label": ["firm,n / a,1 / b,2 / c,3 / ,6", "a b c", /^Skipped a totals row/],
  "a sum by chance": ["day,n,why / 1,1,x / 2,2,y / 3,3,z / 4,6,", "1 2 3 4", /^Kept a last row/],
  "a footnote": ["firm,n / a,1 / b,2 / Source: invented,", "a b", /^Skipped a line below/],
  "a sentence after a blank line": ["firm,n / a,1 / , / All figures are drafts,", "a", /Skipped a line below/],
  "a firm that starts like a footnote": ["firm,n / a,1 / Printed Circuits,", "a Printed Circuits", /may be a footnote/],
  "a last firm after a blank line": ["firm,n / a,1 /  / Big Oil,", "a Big Oil", /may be a footnote/],
  "a last task that is a note": ["task,who / buy,Al / Note: call,", "buy Note: call", /may be a footnote/],
  "a tag": ["tag,n / a,1 / #data,", "a #data", /may be a footnote/],
  "a header in another order": ["k,n / a,1 / n,k / 2,b", "a b", /^Skipped a repeated header/],
  "a word that is the only header": ["word / a / word / b", "a word b", /may be another header/],
  "an empty text in the only column": ['word / a / "" / b', "a  b", /^$/],
  "a comment as wide as the header": ["# made by a, b, c / k,x,y / p,1,2 / q,3,4", "p q", /above the header/],
  "a header that starts with #": ["# of kids,name,score / few,Ann,absent / 2,Bo,7 / 3,Cy,8", "few 2 3", /may be units/],
  "two columns of one name": ["a,a,b / x,y,absent / p,q,7", "x p", /Named a second column/],
  "row numbers": [",k / 0,a / 1,b / 2,c", "a b c", /^Left out the column of row numbers/],
  "row numbers around a rejected row": [",k / 1,a / 2 / 3,c", "a c", /Left out the column of row numbers/],
  "an index of ids": [",k / 0,a / 17,b / 4,c", "0 17 4", /^Kept an index/],
};

for (const [what, [text, firsts, note]] of Object.entries(SHAPES)) {
  Deno.test(`${what} is told from what it looks like`, async () => {
    const { rows, notes } = await read(lines(text));
    assert.equal(rows.map((row) => Object.values(row)[0]).join(" "), firsts);
    assert.match(notes, note);
  });
}

Deno.test("totals are judged alike when most columns are dropped", async () => {
  const options = { wanted: { firm: "string" }, others: "drop" } as const;
  assert.equal((await read(lines("firm,n / a,380 / b,240 / Total,200"), options)).rows.length, 3);
  assert.equal((await read(lines("firm,n,land / a,1,x / b,2,y / Total,3,"), options)).rows.length, 2);
});

Deno.test("row numbers may go on from file to file", async () => {
  const { rows } = await read({ "a.csv": lines(",k / 0,a / 1,b"), "b.csv": lines(",k / 2,c") });
  assert.deepEqual(rows, [{ k: "a" }, { k: "b" }, { k: "c" }]);
});

Deno.test("a task that knows its index holds no ids can leave it out", async () => {
  assert.deepEqual((await read(lines(",k / 17,a / 4,b"), { dropIndex: true })).rows, [{ k: "a" }, { k: "b" }]);
});

Deno.test("two header rows are joined only where neither names the columns alone", async () => {
  const namesOf = async (text: string) => Object.keys((await read(lines(text))).columns).join();
  assert.equal(
    await namesOf("k,a,,b, / ,2023,2024,2023,2024 / x,1,2,3,4 / y,5,6,7,8"),
    "k,a 2023,a 2024,b 2023,b 2024",
  );
  assert.equal(await namesOf("Report,, / ,a,b / x,1,2 / y,3,4"), "column_1,a,b");
  assert.equal(await namesOf("who,what, / k,a,b / x,1,2 / y,3,4"), "k,a,b");
});

Deno.test("marks between digits make a number only on proof", async () => {
  for (
    const texts of [["1,2", "3,4", "5"], ["101,102", "205,206"], ["555 123 456"], ["1.100.200"], ["10.100.200.250"]]
  ) {
    assert.deepEqual(await readColumn(texts), texts);
  }
  assert.deepEqual(await readColumn(["1,2", "3,4"], {}, "\t"), ["1,2", "3,4"]);
  assert.deepEqual((await read('ids\n"1,2"\n"3,4"\n')).rows, [{ ids: "1,2" }, { ids: "3,4" }]);
  assert.deepEqual((await read("a;b\n1,2;0.5\n3,4;1.5\n")).rows[0], { a: "1,2", b: 0.5 });
  assert.deepEqual(await readColumn(["1,2", "3,4"], {}, ";"), [1.2, 3.4]);
  assert.deepEqual(await readColumn(["1,2", "3,05"]), [1.2, 3.05]);
  assert.deepEqual(await readColumn(["1,2"], { decimal: "," }), [1.2]);
  assert.deepEqual(await readColumn(["101,102", "1,200"]), [101_102, 1200]);
  assert.deepEqual(await readColumn(["10.100.200.250", "1.999.000"], {}, ";"), [10_100_200_250, 1_999_000]);
});

Deno.test("each column tells which texts it took as missing, and how many", async () => {
  const { notes } = await read(lines("k,n,t / a,1,NULL / b,NA,x / c,-,y / d,NA,z / e,,-"));
  assert.deepEqual(notes.split("\n"), [
    'Took "NA" (2), "-" (1) as missing in "n": in.csv.',
    'Took "NULL" (1) as missing in "t": in.csv.',
  ]);
});

Deno.test("NA is a value among codes, unless the file marks its gaps so and the codes are not of places", async () => {
  const codes = async (text: string) => (await read(lines(text))).rows.map(({ code }) => code);
  assert.deepEqual(await codes("code,n / EMEA,1 / NA,2"), ["EMEA", "NA"]);
  assert.deepEqual(await codes("code,n / FR,NA / NA,2"), ["FR", "NA"]);
  assert.deepEqual(await codes("code,n / PAS,NA / NA,2"), ["PAS", null]);
  assert.deepEqual(await codes("code,n / TRUE,1 / NA,2"), [true, null]);
  assert.deepEqual(await codes("code,n / Ann,1 / NA,2"), ["Ann", null]);
});

Deno.test("whatever is lost is told, and nothing else", async () => {
  const notesOf = async (text: string, x?: "float64" | "timestamp" | "date") =>
    (await read(`k,x\na,${text}\n`, { wanted: x && { x } })).notes;
  assert.match(await notesOf("0.12345678901234567890123"), /^Rounded "x" to the digits of a float64/);
  assert.match(await notesOf("99999999999999.99", "float64"), /^Rounded "x"/);
  assert.match(await notesOf("2024-01-31T10:00:00Z"), /^Dropped the zone of the times in "x"/);
  assert.match(await notesOf("2024-01-31 10:00:00.123456", "timestamp"), /^Cut the times in "x" to milliseconds/);
  assert.match(await notesOf("2024-01-31 10:00", "date"), /^Kept only the day/);
  assert.equal(await notesOf(" padded "), 'Trimmed or respelled spaces and accents in "x" (see --literal): in.csv.');
  for (const whole of ["0.30000000000000004", "1.000000000000000056e-01", "2024-01-31 10:00:00.123456", "2024-01-31"]) {
    assert.equal(await notesOf(whole), "", whole);
  }
  const { notes } = await read({ "a.csv": "Issue Date\nx\n", "b.csv": "issue_date\ny\n" });
  assert.equal(notes, 'Took "Issue Date", "issue_date" as one column: b.csv.');
  const prices = { "a.csv": "k,price ($)\na,1\n", "b.csv": "k,price (€)\nb,2\n" };
  assert.match(
    (await read(prices, { wanted: { price: "float64" } })).notes,
    /Took "price \(\$\)", "price \(€\)" as one/,
  );
});

Deno.test("declared types keep the zones and digits of text", async () => {
  const times = ["2024-01-31T12:00:00.000001-08:00", "31.01.2024 21:00 +01:00"];
  const instants = await readColumn(times, { wanted: { x: "timestamp[us, UTC]" } }) as Date[];
  assert.deepEqual(instants.map((at) => at.toISOString()), ["2024-01-31T20:00:00.000001Z", "2024-01-31T20:00:00.000Z"]);
  const amounts = await readColumn(["12.345.678.901.234.567,89", "0,5"], { wanted: { x: "decimal(20,2)" } }, ";");
  assert.deepEqual(amounts, ["12345678901234567.89", 0.5]);
  assert.deepEqual(await readColumn(["[1, 2]", "NA"], { wanted: { x: "list<int32>" } }), [[1, 2], null]);
  await assert.rejects(
    readColumn(["0.005"], { wanted: { x: "decimal(9, 2)" } }),
    /not a value of the type decimal\(9, 2\)/,
  );
});

Deno.test("the literal option guesses nothing", async () => {
  const text = lines(",k,n / ,,kg / 0, a ,NA / ,, / 1,k,007 / ,k,n / ,Total,7");
  const { rows, notes } = await read(text, { literal: true });
  assert.deepEqual(rows.map(Object.values), [
    [null, null, "kg"],
    ["0", " a ", "NA"],
    [null, null, null],
    ["1", "k", "007"],
    [null, "k", "n"],
    [null, "Total", "7"],
  ]);
  assert.equal(notes, "");
  assert.deepEqual((await read("1\n\n2\n", { literal: true })).rows, [{ 1: null }, { 1: "2" }]);
  const strict = { literal: true, wanted: { x: "float64" } } as const;
  for (const text of ["1,234", "NA", "-"]) await assert.rejects(readColumn([text], strict), /not a number/);
  assert.deepEqual(await readColumn(["1,5", "NA"], { ...strict, decimal: ",", missing: ["NA"] }), [1.5, null]);
  await assert.rejects(read(Uint8Array.of(97, 10, 0xe9, 98, 10), { literal: true }), /is not UTF-8.*--encoding/);
});

Deno.test("the literal option finds the separator between quoted names, and not inside them", async () => {
  for (const delimiter of [",", ";", "\t", "|"]) {
    for (const names of [["a", "b"], ["a,;|x", "b,c", 'd"e'], ["a", "b\nc"], ["a\nb", "c"]]) {
      const values = names.map((_, at) => `v${at}`);
      const quoted = (fields: string[]) => fields.map((field) => `"${field.replaceAll('"', '""')}"`).join(delimiter);
      const { rows } = await read(`\n${quoted(names)}\r\n${quoted(values)}\r\n`, { literal: true });
      assert.deepEqual(rows.map(Object.values), [values], quoted(names));
    }
  }
  assert.deepEqual((await read('"a;b"\nx;y\n', { literal: true })).rows, [{ "a;b": "x;y" }]);
});

Deno.test("the note on rounded codes counts each file once", async () => {
  const options = { codes: true, others: "text" } as const;
  const text = "id,k\n1.28E+09,a\n1.29E+09,b\n7,c\n";
  assert.match((await read(text, options)).notes, /digits are lost: in\.csv\.$/);
  assert.match((await read({ "a.csv": text, "b.csv": text }, options)).notes, /lost: a\.csv and 1 more\.$/);
});
