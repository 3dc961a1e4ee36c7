/** The panel beside the map: the selection's properties, or how the tool is used. */

import { el } from "../dom.js";
import { KIND_NAMES } from "../words.js";
import { Refusal, say } from "./draft.js";
import { addClosure, moveJunction, reverseRoad, shapeArea } from "./edits.js";
import { button, field, labelled, pair, tick, toNumber } from "./fields.js";
import { distance, endsOf, toCentimetre } from "./geometry.js";
import { asArea } from "./scene.js";

export const KINDS = {
  locations: "location",
  loaders: "loader",
  roads: "road",
  facilities: "facility",
  obstacles: "obstacle",
};
const NAMES = { ...KIND_NAMES, obstacle: gettext("Obstacle") };
const [X, Y] = [gettext("x, m"), gettext("y, m")];
const AREA_HELP = gettext("Click each corner, and then the first one again.");
const HELP = {
  warehouse: gettext("Click where its goods are handled."),
  work_centre: gettext("Click where its goods are handled."),
  loader: gettext("Click where it starts."),
  road: gettext(
    "Click where the road begins, and at each bend. Click the last point again to end it. It joins the roads that it meets or crosses. Hold Shift to draw along an axis, or Alt to join nothing.",
  ),
  facility: AREA_HELP,
  obstacle: AREA_HELP,
};

export function panelOf(board) {
  if (board.tool !== "select") return toolPanel(board);
  if (board.selected) {
    const properties = new Properties(board);
    const nodes = properties.nodes();
    board.mistyped.forget(board.selected, (name) => !properties.names.has(name)); // of a corner that is gone
    return nodes;
  }
  return [
    el("h2", {}, board.scene.box ? gettext("Nothing is selected") : gettext("The site is empty")),
    el(
      "p",
      {},
      gettext("Choose a tool above to add something. Click a thing on the map to change it, and drag it to move it."),
    ),
    el("p", {}, gettext("Nothing changes for others until you save.")),
  ];
}

function toolPanel(board) {
  const { tool, path } = board;
  const onsubmit = (event) => {
    event.preventDefault();
    const { "new-x": x, "new-y": y } = event.target.elements;
    try {
      board.tell(null);
      board.place(toCentimetre([toNumber(x.value, X), toNumber(y.value, Y)]));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      board.tell(error.message);
    }
  };
  const number = { inputmode: "decimal", required: true };
  return [
    el("h2", {}, NAMES[tool]),
    el("p", {}, HELP[tool]),
    tool === "road" && tick("one_way", gettext("One way, as it is drawn"), board.oneWay, (is) => (board.oneWay = is)),
    el(
      "section",
      {},
      el("h3", {}, gettext("Or type a point")),
      el(
        "form",
        { onsubmit },
        pair(field("new-x", X, "", number), field("new-y", Y, "", number)),
        el(
          "div",
          { class: "actions" },
          button("add", gettext("Add the point"), null, { type: "submit" }),
          path.length > 0 && button("finish", gettext("Finish"), () => board.finish()),
        ),
      ),
      path.length > 0 &&
        el("p", {}, say(gettext("The last point is at %(point)s."), { point: path.at(-1).join("; ") })),
    ),
  ];
}

/** Handlers read their row anew, because the panel is rebuilt a moment after an edit and not at once. */
class Properties {
  constructor(board) {
    Object.assign(this, { board, draft: board.draft, names: new Set() }, board.selected);
  }

  get row() {
    return this.draft.get(this.table, this.code);
  }

  nodes() {
    const { board, draft, table, code } = this;
    const rename = (text) => {
      if (!text) throw new Refusal(gettext("A code is needed."));
      draft.rename(table, this.code, text);
      for (const entry of board.mistyped.of(this)) entry.code = text;
      board.selected = { table, code: (this.code = text) };
    };
    return [
      el("h2", {}, `${NAMES[this.row.kind ?? KINDS[table]]} ${code}`),
      this.#input("code", gettext("Code"), code, rename, { readonly: !draft.isNew(table, code), maxlength: 100 }),
      !["roads", "obstacles"].includes(table) &&
        this.#input("name", gettext("Name"), this.row.name, (name) => this.#set({ name })),
      { locations: this.#location, loaders: this.#loader, roads: this.#road }[table]?.call(this) ?? this.#area(),
      !("outline" in this.row) && this.#closures(),
      el(
        "section",
        {},
        el(
          "div",
          {},
          button("delete", gettext("Delete"), () => board.removeSelected()),
        ),
      ),
    ];
  }

  #set(values) {
    this.draft.update(this.table, this.code, values);
  }

  #act(name, label, change, attributes) {
    return button(name, label, () => this.board.attempt(change), attributes);
  }

  #input(name, label, value, change, attributes) {
    const { mistyped } = this.board;
    const enter = (text) => {
      mistyped.forget(this, (other) => other === name);
      try {
        change(text);
      } catch (error) {
        mistyped.add({ table: this.table, code: this.code, name, text, message: error.message });
        throw error;
      }
    };
    const onchange = ({ target }) => this.board.attempt(() => enter(target.value.trim()));
    const refused = mistyped.of(this).find((entry) => entry.name === name);
    this.names.add(name);
    return field(name, label, refused?.text ?? value, { onchange, "aria-invalid": refused && "true", ...attributes });
  }

  #number(name, label, value, change, attributes) {
    const parse = (text) => change(toNumber(text, label));
    return this.#input(name, label, value, parse, { inputmode: "decimal", ...attributes });
  }

  #column(name, label) {
    return this.#number(name, label, this.row[name], (value) => this.#set({ [name]: value }));
  }

  #location() {
    const { row, draft } = this;
    const choice = (name, label, options) => {
      const onchange = ({ target }) => this.board.attempt(() => this.#set({ [name]: target.value || null }));
      const nodes = options.map(([value, text]) => el("option", { value, selected: value === row[name] }, text));
      return labelled(label, el("select", { name, onchange }, nodes));
    };
    const entrance = (axis, label) => {
      const change = (text) => {
        const { x, y, entrance_x, entrance_y } = this.row;
        const both = { entrance_x: entrance_x ?? x, entrance_y: entrance_y ?? y };
        if (text) this.#set({ ...both, [`entrance_${axis}`]: toNumber(text, label) });
        else this.#set({ entrance_x: null, entrance_y: null });
      };
      const attributes = { placeholder: row[axis], inputmode: "decimal" };
      return this.#input(`entrance_${axis}`, label, row[`entrance_${axis}`], change, attributes);
    };
    const facilities = draft.all("facilities").map(({ code, name }) => [code, name ? `${code} · ${name}` : code]);
    return [
      pair(
        choice(
          "kind",
          gettext("Kind"),
          ["warehouse", "work_centre"].map((kind) => [kind, NAMES[kind]]),
        ),
        this.#column("docks", gettext("Docks")),
      ),
      choice("facility", NAMES.facility, [["", "—"], ...facilities]),
      pair(this.#column("x", X), this.#column("y", Y)),
      pair(entrance("x", gettext("Entrance x, m")), entrance("y", gettext("Entrance y, m"))),
    ];
  }

  #loader() {
    const speed = this.#column("speed_m_s", gettext("Speed, m/s"));
    const label = gettext("Slots");
    const setSlots = (text) => this.#set({ slots: text ? toNumber(text, label) : null });
    const slots = this.#input("slots", label, this.row.slots, setSlots, {
      placeholder: gettext("No limit"),
      inputmode: "decimal",
    });
    return [
      pair(this.#column("x", X), this.#column("y", Y)),
      pair(this.#column("capacity_kg", gettext("Capacity, kg")), this.#column("tare_kg", gettext("Own weight, kg"))),
      this.draft.usesContainers ? pair(speed, slots) : speed,
    ];
  }

  #road() {
    const { row, draft, board } = this;
    const end = (number, labels) =>
      labels.map((label, axis) =>
        this.#number(`${"xy"[axis]}${number + 1}`, label, endsOf(row)[number][axis], (value) => {
          const from = endsOf(this.row)[number];
          moveJunction(draft, from, from.with(axis, value), board.snaps);
        }),
      );
    const metres = distance(...endsOf(row)).toLocaleString(document.documentElement.lang, { maximumFractionDigits: 1 });
    return [
      pair(end(0, [gettext("From x, m"), gettext("From y, m")])),
      pair(end(1, [gettext("To x, m"), gettext("To y, m")])),
      el("p", {}, say(gettext("It is %(metres)s m long. Roads that share an end move with it."), { metres })),
      el(
        "div",
        { class: "actions" },
        tick("one_way", gettext("One way"), row.one_way, (one_way) => board.attempt(() => this.#set({ one_way }))),
        row.one_way && this.#act("reverse", gettext("Turn round"), () => reverseRoad(draft, this.row)),
      ),
    ];
  }

  #area() {
    const [corners] = asArea(this.row).outline;
    if (!corners) {
      return el(
        "div",
        {},
        button("outline", gettext("Draw its outline"), () => this.board.setTool("facility", this.code)),
      );
    }
    const reshape = (change) => {
      const rings = asArea(this.row).outline;
      shapeArea(this.draft, this.table, this.code, rings.with(0, change(rings[0])));
    };
    const halfway = (ring, at) => ring[at].map((value, axis) => (value + ring[(at + 1) % ring.length][axis]) / 2);
    const line = (corner, at) => {
      const named = (sentence) => ({
        "aria-label": say(sentence, { number: at + 1 }),
        title: say(sentence, { number: at + 1 }),
      });
      const coordinate = (sentence, axis) =>
        this.#number(`corner-${at}-${axis}`, say(sentence, { number: at + 1 }), corner[axis], (value) =>
          reshape((ring) => ring.with(at, ring[at].with(axis, value))),
        );
      const add = () => reshape((ring) => ring.toSpliced(at + 1, 0, halfway(ring, at)));
      const remove = () => reshape((ring) => ring.toSpliced(at, 1));
      return pair(
        [gettext("Corner %(number)s, x"), gettext("Corner %(number)s, y")].map(coordinate),
        this.#act(`add-${at}`, "+", add, named(gettext("Add a corner after corner %(number)s"))),
        this.#act(`remove-${at}`, "−", remove, named(gettext("Remove corner %(number)s"))),
      );
    };
    const help = gettext("Drag a corner, the middle of an edge for a new corner, or the ring to move it all.");
    return el("section", {}, el("p", {}, help), corners.map(line));
  }

  #closures() {
    const { draft, table } = this;
    const closure = (row) => {
      const input = (name, label, attributes) => {
        const change = (text) => draft.update("closures", row.code, { [name]: text || null });
        const value = name === "note" ? row.note : row[name]?.replace(/( \d\d:\d\d):00$/, "$1");
        return this.#input(`${row.code}-${name}`, label, value, change, attributes);
      };
      return [
        pair(
          input("from", gettext("Closed from")),
          input("until", gettext("Until"), { placeholder: gettext("no end") }),
        ),
        pair(
          input("note", gettext("Note")),
          this.#act(`${row.code}-remove`, gettext("Remove the closure"), () => draft.remove("closures", row.code)),
        ),
      ];
    };
    return el(
      "section",
      {},
      el("h3", {}, gettext("Closures")),
      draft.naming(table, this.code).map(closure),
      el(
        "div",
        {},
        this.#act("close", gettext("Add a closure"), () => addClosure(draft, KINDS[table], this.code)),
      ),
    );
  }
}
