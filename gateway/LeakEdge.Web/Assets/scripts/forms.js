// @ts-check
// Forms that send one request. What was typed stays until the gateway has taken it.
import { element, show } from "./dom.js";
import { causeOf } from "./source.js";

/** @typedef {import("./dom.js").Child} FormChild */

/** @param {string} label @param {HTMLElement} control */
export function labelled(label, control) {
  return element("label", { class: control.getAttribute("type") === "checkbox" ? "tick" : "field" }, element("span", {}, label), control);
}

/**
 * @param {(FormChild | FormChild[])[]} fields @param {string} action The button's text.
 * @param {() => Promise<FormChild | FormChild[]>} send Returns what to show once it has worked.
 * @param {FormChild} [otherButton]
 */
export function requestForm(fields, action, send, otherButton) {
  const button = element("button", { class: "button primary" }, action);
  const outcome = element("div", { class: "outcome-text", role: "status" });
  /** @param {Event} event */
  const submit = async (event) => {
    event.preventDefault();
    button.disabled = true;
    show(outcome, element("p", { class: "muted" }, "Working…"));
    try {
      show(outcome, await send());
    } catch (failure) {
      show(outcome, element("p", { class: "failure" }, causeOf(failure)));
    }
    button.disabled = false;
  };
  return element("form", { class: "request", submit }, ...fields, outcome, element("div", { class: "actions" }, otherButton, button));
}

/**
 * Asks before a change, and closes once it has been made.
 * @param {string} question @param {string} explanation @param {(FormChild | FormChild[])[]} fields @param {string} action @param {() => Promise<unknown>} send
 */
export function askInDialog(question, explanation, fields, action, send) {
  const dialog = element("dialog", { "aria-labelledby": "question" }, element("h2", { id: "question" }, question), element("p", {}, explanation));
  const cancel = element("button", { type: "button", class: "button", click: () => dialog.close() }, "Cancel");
  dialog.append(requestForm(fields, action, () => send().then(() => void dialog.close()), cancel));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.appendChild(dialog).showModal();
  return dialog;
}

/** Inputs for a period, in the site's time. @param {import("./clock.js").SiteClock} clock @param {Time | number} from @param {Time | number} to */
export function periodFields(clock, from, to) {
  const [start, end] = [from, to].map((time) => element("input", { type: "datetime-local", required: true, value: clock.toField(time) }));
  return {
    fields: [labelled("From", start), labelled("Until", end)],
    read: () => ({ from: clock.fromField(start.value), to: clock.fromField(end.value) }),
  };
}
