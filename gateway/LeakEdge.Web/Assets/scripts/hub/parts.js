// @ts-check
// Small pieces that the hub's views share.
import { badge, element } from "../dom.js";
import { number } from "../format.js";
import { Refusal } from "../source.js";

/** @type {Record<Hub.Stage, [string, string]>} */
export const STAGES = { located: ["leak", "Located"], suspected: ["caution", "Suspected"], found: ["good", "Found"], false: ["quiet", "False alarm"] };

/** @type {Record<Hub.OrderState, [string, string]>} */
export const ORDER_STATES = { waiting: ["info", "Order waiting"], done: ["good", "Order delivered"], refused: ["leak", "Order refused"], expired: ["quiet", "Order expired"] };

export const NONE = "–";

/** @param {unknown} failure */
export function hubCause(failure) {
  return failure instanceof Refusal ? failure.message : "The hub did not answer.";
}

/** Leaves out what is empty. @param {Record<string, string | null | undefined>} fields */
export function queryOf(fields) {
  const text = new URLSearchParams(/** @type {string[][]} */ (Object.entries(fields).filter(([, value]) => value))).toString();
  return text && `?${text}`;
}

/** @param {string} view @param {Record<string, string | null | undefined>} fields */
export function hubLink(view, fields = {}) {
  return `#${view}${queryOf(fields)}`;
}

/** Changes one field of the address without a step in the history, so that a filtered list can be bookmarked. @param {string} name @param {string} value */
export function setField(name, value) {
  const [view, query] = location.hash.slice(1).split(/\?(.*)/s);
  location.replace(hubLink(view || "work", { ...Object.fromEntries(new URLSearchParams(query)), [name]: value }));
}

/** A control that is made once, so that polling does not disturb it. @param {string} name @param {string} label @param {string[][]} [choices] */
export function filterControl(name, label, choices) {
  const attributes = { name, "aria-label": label, input: () => setField(name, control.value) };
  /** @type {HTMLInputElement | HTMLSelectElement} */
  const control = choices
    ? element("select", attributes, choices.map(([value, text]) => element("option", { value }, text)))
    : element("input", { ...attributes, type: "search", placeholder: label });
  return control;
}

/** @param {(HTMLInputElement | HTMLSelectElement)[]} controls @param {URLSearchParams} query */
export function fillControls(controls, query) {
  controls.filter((control) => control !== document.activeElement).forEach((control) => (control.value = query.get(control.name) ?? ""));
}

/** @param {string} site */
export function siteLink(site) {
  return element("a", { href: hubLink("districts", { site }) }, site);
}

/** @param {number | null} value @param {(value: number) => string} write */
export function ifKnown(value, write) {
  return value === null ? NONE : write(value);
}

/** @param {number} amount @param {string | null} currency */
export function money(amount, currency) {
  return `${number(amount)}\u00a0${currency ?? ""}`.trim();
}

/** @param {number} cubicMetres */
export function volume(cubicMetres) {
  return `${number(cubicMetres)}\u00a0m³`;
}

/** @param {string} title @param {string} value @param {string} note */
export function tile(title, value, note, tone = "quiet") {
  return element("section", { class: "card tile" }, element("h2", {}, title), element("strong", { class: `state ${tone}` }, value), element("p", {}, note));
}

/** @param {Hub.Site} site */
export function contactBadge(site) {
  return site.is_silent ? badge("caution", "Silent") : !site.has_link && badge("quiet", "By file");
}

/**
 * On a phone each row becomes a card, in which the cells carry their headings.
 * @param {string[]} headings One that starts with > is a figure, and is set to the right.
 * @param {import("../dom.js").Child[][]} rows
 * @param {string} whyEmpty
 */
export function grid(headings, rows, whyEmpty) {
  if (rows.length === 0) {
    return element("p", { class: "card empty" }, whyEmpty);
  }
  const columns = headings.map((heading) => ({ label: heading.replace(/^>/, ""), style: heading.startsWith(">") && "numeric" }));
  return element("div", { class: "card" }, element("table", { class: "grid" },
    element("thead", {}, element("tr", {}, columns.map(({ label, style }) => element("th", { class: style, scope: "col" }, label)))),
    element("tbody", {}, rows.map((cells) => element("tr", {}, cells.map((cell, index) =>
      element("td", { class: columns[index].style, "data-label": columns[index].label }, cell)))))));
}

/** @param {string} title @param {Node} body */
export function titled(title, body) {
  return element("section", {}, element("h2", {}, title), body);
}

/** @param {import("../dom.js").Child} first @param {import("../dom.js").Child} second */
export function twoLines(first, second) {
  return element("span", { class: "two-lines" }, element("span", {}, first), second && element("small", {}, second));
}
