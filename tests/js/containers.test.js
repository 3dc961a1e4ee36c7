import assert from "node:assert/strict";
import { test } from "node:test";

import { containersOf, packed } from "../../frontend/static/frontend/js/containers.js";

test("a packed line names its containers before what they hold", () => {
  const line = { containers: 3, container: "PAL", container_name: "Euro pallet" };
  assert.equal(packed(line, "50 pcs"), "3\u00a0× Euro pallet (50 pcs)");
});

test("a container without a name goes by its code", () => {
  assert.equal(containersOf({ containers: 1, container: "PAL", container_name: "" }), "1\u00a0× PAL");
});

test("loose goods, and a line that handled nothing, show only their amount", () => {
  assert.equal(packed({ containers: null, container: "", container_name: "" }, "50 pcs"), "50 pcs");
  assert.equal(packed({ containers: 0, container: "PAL" }, "0 pcs"), "0 pcs");
});
