import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { Mistyped } from "../../frontend/static/frontend/js/editor/mistyped.js";
import { BadNumber, problemOf, readNumber } from "../../frontend/static/frontend/js/numbers.js";

const CASES = JSON.parse(readFileSync(new URL("numbers.json", import.meta.url), "utf8"));

test("a typed number is read or refused as an import would", () => {
  for (const [text, number] of Object.entries(CASES)) {
    if (number === null) assert.throws(() => readNumber(text), BadNumber, text);
    else assert.equal(readNumber(text), number, text);
  }
});

test("a field's bounds hold, and a number with two readings names both", () => {
  assert.match(problemOf("1,500", {}), /may mean 1.5 or 1500/);
  assert.match(problemOf("-1", { min: "0" }), /0 or more/);
  assert.match(problemOf("2,5", { max: "2" }), /2 or less/);
  assert.match(problemOf("2,5", { step: "1" }), /whole/);
  assert.equal(problemOf("2,5", { min: "0", max: "", step: "any" }) + problemOf(" ", { min: "1" }), "");
});

test("a mistyped value stays until it is corrected, undone or its thing is gone", () => {
  const mistyped = new Mistyped(({ code }) => code !== "GONE");
  const entry = { table: "loaders", code: "L1", name: "x", text: "a", message: "" };
  for (const change of [{}, { text: "b" }, { name: "y" }, { code: "GONE" }]) mistyped.add({ ...entry, ...change });
  assert.deepEqual(mistyped.all(), [{ ...entry, text: "b" }, { ...entry, name: "y" }]);
  mistyped.forget(entry, (name) => name === "x");
  assert.deepEqual([mistyped.undo(), mistyped.undo()], [true, false]);
});
