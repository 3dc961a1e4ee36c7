/** A draft's way to the bulk API, and what its refusals mean. */

import { getPage, post } from "../api.js";
import { say } from "./draft.js";

const UNNAMED = ["roads", "closures"]; // nobody minds which number these get

export const dataOf = (page) => JSON.parse(page.getElementById("editor-data").textContent);

/** The rows as they are now. The page also brings the token of a sign-in that was renewed in another tab. */
export async function readAgain() {
  const page = await getPage();
  const token = "[name=csrfmiddlewaretoken]";
  for (const input of document.querySelectorAll(token)) input.value = page.querySelector(token).value;
  return dataOf(page);
}

function requestOf(changes) {
  const [upsert, remove, rows, absent] = [{}, {}, {}, {}];
  for (const { table, code, before, after } of changes) {
    ((after ? upsert : remove)[table] ??= []).push(after ?? { code });
    ((before ? rows : absent)[table] ??= []).push(before ?? { code });
  }
  return { upsert, delete: remove, based_on: { rows, absent } };
}

/** Resolves to the server's warnings. An error may have `mistakes`, or `conflicts` with the `newer` rows. */
export async function save(draft, url) {
  // Read before the attempt, so that whatever "Keep mine" overrules has been named in its refusal.
  let newer = null;
  for (;;) {
    const changes = draft.changes();
    const request = requestOf(changes);
    try {
      const { warnings } = await post(url, request);
      draft.markSaved(changes);
      return warnings;
    } catch (error) {
      const { conflicts, mistakes } = error.body ?? {};
      if (!conflicts || newer) {
        throw Object.assign(error, { conflicts, newer, mistakes: mistakes?.map((one) => worded(one, request)) });
      }
      newer = await readAgain();
      // Two admins may have drawn different roads, with the same free number.
      draft.renumber(newer, UNNAMED);
    }
  }
}

/** A mistake as a `text`, with the `row` that was sent if it is about one. */
function worded({ part, table, row: number, column, value, message }, request) {
  const row = request[part]?.[table]?.[number - 1];
  const isDeleted = Object.values(request.delete).some((keys) => keys.some(({ code }) => code === value));
  if (part === "stored" && isDeleted) {
    const sentence = gettext("%(code)s cannot be deleted, because rows of %(table)s rest on it.");
    return { text: say(sentence, { code: value, table }) };
  }
  return { table, row, text: `${[row?.code ?? table, column].filter(Boolean).join(", ")}: ${message}` };
}
