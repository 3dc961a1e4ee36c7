// Loaded before each unit test: what an English page gives every module. Whatever needs elements is a browser test.

/** @type {typeof ngettext} */
const counted = (one, many, count) => (count === 1 ? one : many);

/** @type {Pick<typeof globalThis, "gettext" | "ngettext" | "pgettext" | "npgettext" | "interpolate">} */
const catalogue = {
  gettext: (text) => text,
  ngettext: counted,
  pgettext: (_context, text) => text,
  npgettext: (_context, one, many, count) => counted(one, many, count),
  interpolate: (text, facts) => text.replace(/%\((\w+)\)s/g, (_gap, name) => String(facts[name])),
};

Object.assign(globalThis, catalogue, { document: { documentElement: { lang: "en" } } });
