/** Proposes the browser's time zone, and tomorrow morning as the start. */

import { byId } from "./dom.js";

const [zone, start] = [byId("id_time_zone"), byId("id_start")];
const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone.value === "UTC" && [...zone.options].some(({ value }) => value === own)) zone.value = own;

const today = new Date();
const morning = Date.UTC(today.getFullYear(), today.getMonth(), today.getDate() + 1, 8);
start.value ||= new Date(morning).toISOString().slice(0, 16);
