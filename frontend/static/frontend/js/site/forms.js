import { el, fill, loading } from "../dom.js";

export const success = (text) => el("p", { class: "notice success" }, text);

/** Keeps a form's buttons off while `work` runs, and then shows what that resolves to, or its error. */
export async function attempt(form, work) {
  const [result, buttons] = [form.querySelector(".result"), [...form.querySelectorAll("button")]];
  for (const button of buttons) button.disabled = true;
  fill(result, loading());
  try {
    fill(result, await work());
  } catch (error) {
    fill(result, el("p", { class: "notice error", role: "alert" }, error.message));
  }
  for (const button of buttons) button.disabled = false;
  result.scrollIntoView({ block: "nearest" });
}

export function onSubmit(form, work) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(form, work);
  });
}
