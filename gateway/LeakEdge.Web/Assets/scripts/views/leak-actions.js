// @ts-check
import { element, icon } from "../dom.js";
import { Site } from "../site.js";
import { causeOf, request } from "../source.js";

/** The buttons under a leak's headline. */
export class LeakActions {
  /** @param {() => void} redraw @param {() => Promise<void>} refresh */
  constructor(redraw, refresh) {
    this.redraw = redraw;
    this.refresh = refresh;
    this.isBusy = false;
    /** @type {{ leak: string, text: string } | null} */
    this.failure = null;
  }

  /** @param {Site} site @param {Leak} leak */
  render(site, leak) {
    const { id } = leak;
    const isOpen = site.status.source === "gateway" && !leak.ended_at;
    const canJudge = site.status.source === "gateway" && leak.status !== "dismissed" && !leak.verdict;
    const acknowledged = site.acknowledgedAt(leak);
    /** @param {import("../dom.js").IconName} sign @param {string} text @param {() => void} click */
    const button = (sign, text, click, style = "") =>
      element("button", { type: "button", class: `button ${style}`, "data-key": text, disabled: this.isBusy, click }, icon(sign), text);
    return element("div", { class: "actions" },
      isOpen && !acknowledged && !leak.verdict && button("check", "Acknowledge", () => this.send(id, "acknowledge"), "primary wide"),
      canJudge && button("target", "Found", () => this.confirm(id, "found")),
      canJudge && button("cross", "False alarm", () => this.confirm(id, "false")),
      button("print", "Job sheet", () => print()),
      isOpen && acknowledged && element("p", { class: "wide done" }, icon("check"), `Acknowledged ${site.when(acknowledged)}`),
      this.failure?.leak === id && element("p", { class: "wide failure", role: "alert" }, this.failure.text));
  }

  /** A verdict is sent upstream and cannot be taken back, so it takes two taps. @param {string} leak @param {"found" | "false"} verdict */
  confirm(leak, verdict) {
    const isFound = verdict === "found";
    const dialog = element("dialog", { "aria-labelledby": "question" },
      element("h2", { id: "question" }, isFound ? "Has the leak been found?" : "Is this a false alarm?"),
      element("p", {}, isFound
        ? "The control room is told. The leak stays listed until the readings show that it has been repaired."
        : "The leak is closed and the control room is told. The present readings are learned as normal, so this loss will not be reported again."),
      element("div", { class: "actions" },
        element("button", { type: "button", class: "button", click: () => dialog.close() }, "Cancel"),
        element("button", { type: "button", class: "button primary", click: () => dialog.close("yes") }, isFound ? "Mark as found" : "Mark as false")));
    dialog.addEventListener("close", () => {
      dialog.remove();
      if (dialog.returnValue === "yes") {
        this.send(leak, "verdict", { verdict });
      }
    });
    document.body.appendChild(dialog).showModal();
  }

  /** @param {string} leak @param {string} action @param {object} [body] */
  async send(leak, action, body) {
    Object.assign(this, { isBusy: true, failure: null });
    this.redraw();
    try {
      await request("POST", `events/${encodeURIComponent(leak)}/${action}`, body);
    } catch (failure) {
      this.failure = { leak, text: `Not confirmed. ${causeOf(failure)}` };
    }
    await this.refresh();
    this.isBusy = false;
    this.redraw();
  }
}
