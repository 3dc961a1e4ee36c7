import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";

import { errorsThatCount } from "./type-errors.js";
import { UNCHECKED } from "./unchecked.js";

test("every type error counts but those in unchecked modules", () => {
  const old = `${UNCHECKED[0]}(1,2): error TS2322: Wrong.\n  Because of this.`;
  const recent = "frontend/static/frontend/js/recent.js(3,4): error TS2345: Wrong.\n  Because of that.";
  const general = "error TS5023: Unknown compiler option.";
  assert.deepEqual(errorsThatCount(`${general}\n${old}\n${recent}\n${old}\n`), [general, recent]);
  assert.deepEqual(errorsThatCount(`${old}\n`), []);
});

test("a module that is deleted or renamed leaves the list of unchecked ones", () => {
  const gone = UNCHECKED.filter((path) => !existsSync(new URL(`../../${path}`, import.meta.url)));
  assert.deepEqual(gone, []);
});
