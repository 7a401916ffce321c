// Requests to the server, and the guards against a command that was not meant.

import { $, add, setText } from "./dom.js";

const SECOND_TAP_MS = 500;
const SECOND_TAP_PIXELS = 24;
let toastTimer;
let lastTap = null;

/** An empty text takes the last one away. */
export function toast(text, failed = false) {
  setText($("toast"), text, failed ? "bad" : "good");
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setText($("toast"), ""), failed ? 10000 : 3000);
}

/** With a body it is a POST. A refusal is thrown, in the server's words and with its `status`. */
export async function call(path, body, { seconds = 120, headers = {} } = {}) {
  const file = body instanceof Blob;
  const post = {
    method: "POST",
    body: file ? body : JSON.stringify(body),
    headers: { "Content-Type": file ? "application/octet-stream" : "application/json", ...headers },
  };
  let response;
  let answer;
  try {
    response = await fetch(path, { ...(body && post), signal: AbortSignal.timeout(1000 * seconds) });
    answer = await response.json();
  } catch {
    if (response?.status === 413) throw new Error("The proxy before the server takes nothing so large");
    throw new Error(`No answer from the server${body ? ": the request may not have arrived" : ""}`);
  }
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

/** Returns the answer, or null once the failure is shown. */
export async function send(path, body, success = "") {
  try {
    const answer = await call(path, body);
    if (success) toast(success);
    return answer;
  } catch (error) {
    toast(error.message, true);
    return null;
  }
}

/** Resolves to whether the user agrees. It takes the place of any other question, and does not block the page. */
export function agreed(question, verb) {
  for (const other of document.querySelectorAll("dialog")) other.close();
  const dialog = add(document.body, "dialog", "", { "aria-label": question });
  add(dialog, "p", question);
  const form = add(dialog, "form", "", { method: "dialog", class: "line end" });
  add(form, "button", "Back");
  add(form, "button", verb, { value: "yes", class: "main" });
  dialog.show();
  return new Promise((resolve) => {
    dialog.addEventListener("keydown", ({ key }) => key === "Escape" && dialog.close());
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}

/** The second half of a double click must not land on whatever the first has put in its place. */
function dropSecondTap(event) {
  if (!event.target.closest("button:not(#stop)")) return;
  const last = lastTap;
  const gap = last && Math.hypot(event.x - last.x, event.y - last.y);
  const again = last && (event.detail ? gap < SECOND_TAP_PIXELS : event.target === last.target);
  lastTap = { x: event.x, y: event.y, target: event.target, time: event.timeStamp };
  if (!again || event.timeStamp - last.time > SECOND_TAP_MS) return;
  event.preventDefault();
  event.stopPropagation();
}

addEventListener("click", dropSecondTap, true);
