import { byId } from "./dom.js";

const MISTAKES_NAMED = 5;

class ApiError extends Error {
  constructor(message, status, body = null) {
    super(message);
    this.status = status;
    this.body = body;
  }
}

export function get(url, parameters = {}) {
  const query = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null)));
  return send(query ? `${url}?${query}` : url, {});
}

export const post = (url, data) => submit("POST", url, data);

/** Sends `FormData` as it is, and anything else as JSON. */
export function submit(method, url, data = {}) {
  const headers = { "X-CSRFToken": document.querySelector("[name=csrfmiddlewaretoken]").value };
  if (data instanceof FormData) return send(url, { method, headers, body: data });
  return send(url, { method, headers: { ...headers, "Content-Type": "application/json" }, body: JSON.stringify(data) });
}

/** A page as the server would write it now. */
export async function getPage(url = location.href) {
  const response = await reach(url, { redirect: "manual" });
  if (response.type === "opaqueredirect") throw signedOut();
  if (!response.ok) throw new ApiError(messageOf(null, response.status), response.status);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

async function send(url, options) {
  const response = await reach(url, options);
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  if (response.status === 401) throw signedOut();
  throw new ApiError(messageOf(body, response.status), response.status, body);
}

function reach(url, options) {
  return fetch(url, options).catch(() => {
    throw new ApiError(gettext("The server does not answer. Check the connection."), 0);
  });
}

/** Calls `step` again and again until it returns true. After an error it waits longer; a refusal ends it. */
export async function poll(step, everyMs, onError = () => {}) {
  for (;;) {
    let pauseMs = everyMs;
    try {
      if (await step()) return;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      onError(error);
      if (error.status >= 400 && error.status < 500 && error.status !== 429) return;
      pauseMs = 3000;
    }
    await new Promise((resume) => setTimeout(resume, pauseMs));
  }
}

const mistakeText = ({ column, value, message }) => `${[column, value && `'${value}'`].join(" ").trim()}: ${message}`;

const textsIn = (part) => (part && typeof part === "object" ? Object.values(part).flatMap(textsIn) : [part]);

function messageOf(body, status) {
  if (body?.mistakes) return body.mistakes.slice(0, MISTAKES_NAMED).map(mistakeText).join(" ");
  if (body?.detail) return body.detail;
  if (body) return textsIn(body).join(" ");
  return interpolate(gettext("The server could not answer (error %(status)s)."), { status }, true);
}

function signedOut() {
  const dialog = byId("signed-out");
  dialog.querySelector("a").search = new URLSearchParams({ next: location.pathname + location.search });
  if (!dialog.open) dialog.showModal();
  return new ApiError(gettext("You are signed out."), 401);
}
