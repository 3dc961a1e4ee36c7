import assert from "node:assert/strict";
import { test } from "node:test";

import { inWords } from "../../frontend/static/frontend/js/driver/last-report.js";

test("a report is told with its place, and its cargo if any was handled", () => {
  const at = { location: "W", resource: "BOX" };
  assert.equal(inWords({ kind: "short", action: "load", quantity: 14, ...at }), "Loaded 14 × BOX at W");
  assert.equal(inWords({ kind: "done", action: "unload", quantity: 2, ...at }), "Unloaded 2 × BOX at W");
  assert.equal(inWords({ kind: "started", action: "load", quantity: null, ...at }), "On my way to W");
  assert.equal(inWords({ kind: "repaired" }), "Back in service");
});
