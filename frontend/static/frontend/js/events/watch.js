/** Keeps the notice of open proposals fresh, so that a driver's breakdown shows on a page that stays open. */

import { get, getPage, poll } from "../api.js";
import { byId } from "../dom.js";

const EVERY_MS = 5000;
const notice = byId("open-proposals");

async function look() {
  if (document.hidden) return;
  const { results } = await get(notice.dataset.list);
  if (results.map((run) => `${run.id}:${run.state} `).join("") === notice.dataset.seen) return;
  const fresh = (await getPage()).getElementById(notice.id);
  notice.dataset.seen = fresh.dataset.seen;
  notice.replaceChildren(...fresh.childNodes);
}

setTimeout(() => poll(look, EVERY_MS), EVERY_MS);
