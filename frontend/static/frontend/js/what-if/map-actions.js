/** On the map's panels: the way from an entry of the error log to its remedies. */

import { el } from "../dom.js";
import { addAction } from "../panel/actions.js";

addAction("unmet", ({ demand }, plan) => {
  const href = `${plan.home}remedies/?${new URLSearchParams({ demand })}`;
  return el("a", { class: "button small", href }, gettext("Remedies"));
});
