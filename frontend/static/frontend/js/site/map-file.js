/** The import of roads and buildings: a preview first, and then the same file again for good. */

import { submit } from "../api.js";
import { el, fill } from "../dom.js";
import { attempt, onSubmit, success } from "./forms.js";

const TABLES = {
  roads: gettext("Stretches of road"),
  facilities: gettext("Facilities"),
  obstacles: gettext("Obstacles"),
};
const COUNTS = { created: gettext("Added"), updated: gettext("Changed"), deleted: gettext("Removed") };

export function offerMapFile(form, onImported) {
  function send(more) {
    const data = new FormData(form);
    for (const [name, value] of Object.entries(more)) data.set(name, value);
    return submit("POST", form.dataset.url, data);
  }

  async function apply(revision) {
    const imported = await send({ revision });
    await onImported();
    return [success(gettext("The site was imported.")), counts(imported.tables)];
  }

  form.addEventListener("input", () => fill(form.querySelector(".result")));
  onSubmit(form, async () => {
    const asked = JSON.stringify([...new FormData(form)]);
    const { tables, notes, credit, revision } = await send({ preview: true });
    if (asked !== JSON.stringify([...new FormData(form)])) return null; // it is a preview of other choices
    const changes = Object.values(tables).some((table) => Object.keys(COUNTS).some((name) => table[name]));
    const onclick = () => attempt(form, () => apply(revision));
    const button = el("button", { class: "button primary", type: "button", onclick }, gettext("Import"));
    const lines = [...notes, credit].filter(Boolean).map((line) => el("li", {}, line));
    const removes = Object.values(tables).some((table) => table.deleted);
    return [
      removes ? el("p", { class: "notice error", role: "alert" }, gettext("This import removes data.")) : null,
      counts(tables),
      el("ul", {}, lines),
      changes ? el("div", { class: "actions" }, button) : success(gettext("The plant has all of this already.")),
    ];
  });
}

function counts(tables) {
  const cell = (count) => el("td", { class: "number" }, count.toLocaleString(document.documentElement.lang));
  const titles = Object.values(COUNTS).map((title) => el("th", { scope: "col", class: "number" }, title));
  const rows = Object.entries(tables).map(([name, table]) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, TABLES[name]),
      Object.keys(COUNTS).map((key) => cell(table[key])),
    ),
  );
  return el("table", {}, el("thead", {}, el("tr", {}, el("td"), titles)), el("tbody", {}, rows));
}
