/** Starts the map editor, and wires its bar, its keys and its address. */

import { byId, el, fill, setText } from "../dom.js";
import { paintSign } from "../map/symbols.js";
import { Board } from "./board.js";
import { Draft, say } from "./draft.js";
import { KINDS, panelOf } from "./panel.js";
import { dataOf, readAgain, save } from "./saving.js";

const MISTAKES_SHOWN = 8;

const root = byId("editor");
const draft = new Draft(dataOf(document));
const board = new Board(byId("map"), draft);
const tools = document.querySelectorAll("[data-tool]");
let [isSaving, hasSaved, wasSignedOut] = [false, false, false];
let [isStale, isPressed, isLeavingField] = [false, false, false];
let newer = null; // the rows as they were when a save met a conflict

function tell(tone, ...content) {
  fill(byId("problem"), content.length > 0 && el("div", { class: `notice ${tone}` }, content));
  if (content.length) byId("problem").scrollIntoView({ block: "nearest" });
}

function showBar() {
  const count = draft.changes().length;
  const unsaved = say(ngettext("%(count)s unsaved change", "%(count)s unsaved changes", count), { count });
  const mistyped = board.mistyped.all().length;
  const state = mistyped ? gettext("A value must be corrected") : count ? unsaved : hasSaved ? gettext("Saved") : "";
  setText(byId("saved"), isSaving ? gettext("Saving…") : state);
  byId("save").disabled = isSaving || !(count || mistyped);
  byId("undo").disabled = !draft.done.length && !board.path.length && !mistyped;
  byId("redo").disabled = !draft.undone.length;
  for (const button of tools) button.setAttribute("aria-pressed", button.dataset.tool === board.tool);
}

/** Leaving a field is an edit. The panel then waits until Tab has moved the focus, or the press has become a click. */
function showPanel() {
  if (!isStale || isPressed || isLeavingField) return;
  isStale = false;
  const [panel, active] = [byId("properties"), document.activeElement];
  const hadFocus = panel.contains(active);
  if (hadFocus && active.type === "text" && active.value !== active.defaultValue && !active.matches(".entered")) return;
  fill(panel, panelOf(board));
  if (hadFocus) {
    const name = active.form ? "new-x" : active.name;
    const next = panel.querySelector(`[name="${CSS.escape(name)}"]`) ?? panel.querySelector("input") ?? byId("map");
    next.focus();
    next.select?.();
  }
  const { table, code } = board.selected ?? {};
  const address = new URL(location);
  if (code) address.searchParams.set("select", `${KINDS[table]}:${code}`);
  else address.searchParams.delete("select");
  history.replaceState(null, "", address);
}

function refresh() {
  showBar();
  isStale = true;
  showPanel();
}

function onFieldChange({ target }) {
  target.classList.add("entered");
  if (target.form) return;
  isLeavingField = true;
  setTimeout(() => {
    isLeavingField = false;
    showPanel();
  });
}

function openMistake({ table, row }) {
  const thing = Object.entries(KINDS).find(([own, kind]) => own === table || (table === "closures" && row[kind]));
  const code = table === "closures" ? row[thing[1]] : row.code;
  if (draft.get(thing[0], code)) board.open({ table: thing[0], code });
}

function showMistakes(mistakes) {
  const distinct = [...new Map(mistakes.map((one) => [one.text, one])).values()].slice(0, MISTAKES_SHOWN);
  const line = (one) =>
    one.row
      ? el("button", { class: "more", type: "button", onclick: () => openMistake(one) }, one.text)
      : el("p", {}, one.text);
  tell("error", el("strong", {}, gettext("Nothing was saved. Correct this, and save again.")), distinct.map(line));
}

async function saveAll() {
  const mistyped = board.mistyped.all().map((row) => ({ table: row.table, row, text: `${row.code}, ${row.message}` }));
  if (mistyped.length) return showMistakes(mistyped);
  if (isSaving || !draft.changes().length) return;
  isSaving = true;
  showBar();
  tell();
  try {
    if (wasSignedOut) await readAgain();
    const warnings = await save(draft, root.dataset.bulk);
    [hasSaved, wasSignedOut] = [true, false];
    tell("warning", ...warnings.map((warning) => el("p", {}, warning)));
  } catch (error) {
    wasSignedOut ||= [401, 403].includes(error.status);
    if (error.conflicts) {
      fill(
        byId("conflict").querySelector("ul"),
        error.conflicts.map(({ message }) => el("li", {}, message)),
      );
      byId("conflict").showModal();
      newer = error.newer;
    } else if (error.mistakes) showMistakes(error.mistakes);
    else tell("error", error.message);
  }
  isSaving = false;
  showBar();
}

function settle(keepsMine) {
  draft.rebase(newer, keepsMine);
  tell("success", gettext("The map now has the others' changes too."));
}

function find(text) {
  const wanted = text.trim().toLowerCase();
  const tests = [
    ({ code }) => code.toLowerCase() === wanted,
    ({ code, name }) => `${code} ${name ?? ""}`.toLowerCase().includes(wanted),
  ];
  for (const test of tests) {
    const found = Object.keys(KINDS).flatMap((table) =>
      draft
        .all(table)
        .filter(test)
        .map(({ code }) => ({ table, code })),
    );
    // Asking again goes on to the next match.
    const at = found.findIndex(({ table, code }) => table === board.selected?.table && code === board.selected.code);
    if (found.length) return found[(at + 1) % found.length];
  }
  return null;
}

function open(thing, text) {
  if (!thing) return tell("warning", say(gettext("The map has nothing called “%(text)s”."), { text }));
  tell();
  board.open(thing);
}

function openAddress() {
  const [, kind, code] = new URLSearchParams(location.search).get("select")?.match(/^(\w+):(.+)$/s) ?? [];
  const table = Object.keys(KINDS).find((name) => KINDS[name] === kind);
  if (code) open(table && draft.get(table, code) && { table, code }, code);
}

function onKey(event) {
  if (document.querySelector("dialog[open]")) return;
  const isTyping = event.target.matches("input[type=text], select");
  // By the key's place too, so that the shortcuts work in a Cyrillic layout.
  const letter = /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : event.code.replace("Key", "").toLowerCase();
  const command = (event.ctrlKey || event.metaKey) && letter;
  if (command === "s") {
    document.activeElement.blur();
    saveAll();
  } else if (isTyping) return;
  else if (command === "y" || (command === "z" && event.shiftKey)) draft.redo();
  else if (command === "z") board.undo();
  else if (event.key === "Escape") board.escape();
  else if (event.key === "Delete") board.removeSelected();
  else if (event.key === "Enter" && event.target === byId("map") && board.path.length) board.finish();
  else return;
  event.preventDefault();
}

for (const canvas of document.querySelectorAll("[data-sign]")) paintSign(canvas, canvas.dataset.sign, 18);
for (const button of tools) button.addEventListener("click", () => board.setTool(button.dataset.tool));
for (const [id, act] of Object.entries({
  save: saveAll,
  undo: () => board.undo(),
  redo: () => draft.redo(),
  "keep-mine": () => settle(true),
  "take-theirs": () => settle(false),
  "zoom-in": () => board.map.zoomIn(),
  "zoom-out": () => board.map.zoomOut(),
  "zoom-all": () => board.showAll(),
  snap: ({ target }) => (board.snaps = target.checked),
})) {
  byId(id).addEventListener("click", act);
}
byId("find").addEventListener("submit", (event) => {
  event.preventDefault();
  const { value } = event.target.elements.text;
  if (value.trim()) open(find(value), value);
});
byId("properties").addEventListener("change", onFieldChange, true);
byId("properties").addEventListener("input", ({ target }) => {
  target.classList.remove("entered");
  if (board.selected) byId("save").disabled = isSaving;
});
byId("properties").addEventListener("pointerdown", ({ target }) => (isPressed = !target.matches("select")));
for (const type of ["pointerup", "pointercancel"]) {
  addEventListener(type, () => {
    isPressed = false;
    setTimeout(showPanel);
  });
}
board.addEventListener("change", refresh);
board.addEventListener("problem", ({ detail }) => (detail ? tell("error", detail) : tell()));
board.addEventListener("aim", ({ detail }) =>
  setText(byId("pointer"), detail.map((metres) => metres.toFixed(1)).join("; ")),
);
addEventListener("keydown", onKey);
addEventListener("beforeunload", (event) => draft.changes().length > 0 && event.preventDefault());

// Signing in again must not cost the unsaved work.
const signIn = Object.assign(byId("signed-out").querySelector("a"), { target: "_blank" });
signIn.toggleAttribute("data-closes", true);

openAddress();
refresh();
root.classList.add("ready");
