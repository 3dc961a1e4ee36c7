/** A what-if that has no plan yet. Once it has, its address leads to the two plans side by side. */

import { followRun } from "./follow.js";

const wasQueued = document.querySelector("[data-queued]");

followRun((run) => (run.finished_at || (wasQueued && run.state !== "queued")) && location.reload());
