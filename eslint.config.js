import js from "@eslint/js";
import globals from "globals";

import { UNCHECKED } from "./tests/js/unchecked.js";

// Django's translations and Leaflet come as classic scripts. tests/js/globals.d.ts has their types.
const fromScripts = ["gettext", "ngettext", "pgettext", "npgettext", "interpolate", "L"];
const asMarkup = "Users' text must stay text: build elements, or set textContent.";

export default [
  { ignores: [...UNCHECKED, ".*/", "build/", "**/site-packages/"] },
  js.configs.recommended,
  {
    languageOptions: {
      globals: { ...globals.browser, ...Object.fromEntries(fromScripts.map((name) => [name, "readonly"])) },
    },
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-eval": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: asMarkup })),
      ],
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
    },
  },
  { files: ["tests/js/**"], languageOptions: { globals: globals.node } },
];
