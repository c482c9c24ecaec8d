// @ts-check
import { element, icon, show } from "../dom.js";
import { request } from "../source.js";
import { hubCause } from "./parts.js";

/** For each verdict: its button, the question, and what follows from it. */
const VERDICTS = {
  found: ["Found", "Has the leak been found?", "It stays listed until the readings show that it has been repaired."],
  "nothing-found": ["Nothing found", "Was the whole area searched in vain?", "The gateway moves the search on to the next likeliest pipes."],
  false: ["False alarm", "Is this a false alarm?", "The gateway closes the leak, and learns the present readings as normal."],
  "take-back": ["Take back", "Take back the last report?", "The leak goes on as if that report had not been made."],
};

/** The buttons by which an operator acts on a leak. */
export class OrderForm {
  /** @param {() => Promise<void>} refresh */
  constructor(refresh) {
    this.refresh = refresh;
    this.path = "";
    this.failure = element("p", { class: "wide failure", role: "alert" });
    this.buttons = element("div", { class: "actions" });
    this.root = element("fieldset", { class: "orders", "aria-label": "Orders" }, this.buttons, this.failure);
    /** @type {Hub.EventDetail | null} */
    this.detail = null;
  }

  /** @param {string} path The event's. @param {Hub.EventDetail} detail */
  render(path, detail) {
    if (path !== this.path) {
      this.failure.textContent = "";
    }
    Object.assign(this, { path, detail });
    const { work, event } = detail;
    const isUndecided = work?.stage === "located" || work?.stage === "suspected";
    const hasReport = Boolean(event.verdict || event.crew_reports?.length || (work && !isUndecided));
    /** @param {string} text @param {() => void} click */
    const button = (text, click, style = "") => element("button", { type: "button", class: `button ${style}`, "data-key": text, click }, text);
    /** @param {keyof typeof VERDICTS} verdict */
    const verdictButton = (verdict) => button(VERDICTS[verdict][0], () => this.askVerdict(verdict));
    show(this.buttons,
      work && button(work.crew ? "Change the crew" : "Assign a crew", () => this.askCrew(), work.crew ? "half" : "primary half"),
      work && !work.acknowledged_by && button("Acknowledge", () => this.send(this.path, "acknowledge", {}), "half"),
      work?.acknowledged_by && element("p", { class: "half done" }, icon("check"), `Seen by ${work.acknowledged_by}`),
      isUndecided && [verdictButton("found"), verdictButton("nothing-found"), verdictButton("false")],
      hasReport && verdictButton("take-back"));
  }

  askCrew() {
    const crew = element("input", { list: "crews", maxlength: 60, value: this.detail?.work?.crew, autofocus: true });
    const known = element("datalist", { id: "crews" }, this.detail?.crews.map((value) => element("option", { value })) ?? []);
    this.ask("Which crew is to go?", "Leave it empty to take the leak off its crew.", [element("label", {}, "Crew", crew, known)], "assign", () => ({ crew: crew.value }));
  }

  /** @param {keyof typeof VERDICTS} verdict */
  askVerdict(verdict) {
    const [, question, consequence] = VERDICTS[verdict];
    const pipe = element("input", { maxlength: 60 });
    const litres = element("input", { type: "number", min: 0.001, max: 10000, step: "any" });
    const note = element("input", { maxlength: 300 });
    const found = verdict === "found" ? [element("label", {}, "The pipe, if known", pipe), element("label", {}, "Its flow in L/s, if known", litres)] : [];
    const body = () => ({ verdict, pipe: pipe.value, flow_lps: litres.value ? Number(litres.value) : null, note: note.value });
    this.ask(question, consequence, [...found, element("label", {}, "Note", note)], "verdict", body);
  }

  /** @param {string} question @param {string} explanation @param {HTMLElement[]} fields @param {string} action @param {() => object} body */
  ask(question, explanation, fields, action, body) {
    const { path } = this;
    /** @param {Event} event */
    const submit = (event) => {
      event.preventDefault();
      dialog.close();
      this.send(path, action, body());
    };
    const dialog = element("dialog", { "aria-labelledby": "question", close: () => dialog.remove() },
      element("form", { class: "order", submit },
        element("h2", { id: "question" }, question), element("p", {}, explanation), fields,
        element("div", { class: "actions" },
          element("button", { type: "button", class: "button", click: () => dialog.close() }, "Cancel"),
          element("button", { class: "button primary" }, "Send"))));
    document.body.appendChild(dialog).showModal();
  }

  /** @param {string} path @param {string} action @param {object} body */
  async send(path, action, body) {
    this.root.disabled = true;
    this.failure.textContent = await request("POST", `${path}/${action}`, body).then(() => "", (failure) => `Not confirmed. ${hubCause(failure)}`);
    await this.refresh();
    this.root.disabled = false;
  }
}
