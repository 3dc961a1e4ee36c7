/** A proposal's page: it waits for the plan, and then shows its differences. */

import { get, poll } from "../api.js";
import { showDifferences } from "../differences.js";
import { byId, failure, fill, fillLater } from "../dom.js";

const EVERY_MS = 300;
const part = byId("differences");
const reload = () => location.reload();

if (part.dataset.differences) fillLater(part, async () => showDifferences(await get(part.dataset.differences)));

if (part.dataset.run) {
  const hasEnded = async () => {
    const { finished_at } = await get(part.dataset.run);
    if (finished_at) reload();
    return Boolean(finished_at);
  };
  poll(hasEnded, EVERY_MS, (error) => fill(part, failure(error, reload)));
}
