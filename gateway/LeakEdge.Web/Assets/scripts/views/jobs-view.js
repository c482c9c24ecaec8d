// @ts-check
import { HOUR } from "../clock.js";
import { element, show } from "../dom.js";
import { sentence } from "../format.js";
import { labelled, periodFields, requestForm } from "../forms.js";
import { Site, linkTo } from "../site.js";
import { Refusal, download, request } from "../source.js";

const MOST_UPLOAD_MB = 32;
const LOGGER_CHANNELS = 4;
const CSV_EXPORTS = [["readings", "Hourly readings"], ["night-flow", "Night flows"], ["records", "Loggers’ records"]];

/** The routine jobs at a site. Its forms are built when the view is opened, and then left alone, so that polling loses no typing. */
export class JobsView {
  /** @param {() => Promise<void>} refresh */
  constructor(refresh) {
    this.refresh = refresh;
    this.root = element("div", { class: "page" });
    addEventListener("hashchange", () => !location.hash.startsWith("#jobs") && this.forgetKeys());
  }

  /** An enrolment's lines must not stay in the page for its next reader. */
  forgetKeys() {
    this.root.replaceChildren();
  }

  /** @param {Site} site */
  render(site) {
    if (this.root.hasChildNodes()) {
      return;
    }
    const noLogin = !site.status.has_login && element("p", { class: "callout quiet" }, "This reveals a key, so it needs a login. Set page.password in settings.toml.");
    show(this.root, element("h1", {}, "Jobs"), element("div", { class: "jobs" },
      jobCard("Upload readings", `An export from another system, or a logger’s walk-by dump, of up to ${MOST_UPLOAD_MB} MB. Late readings are analysed too.`, this.uploadForm()),
      jobCard("Declare a change", "A lasting change made on purpose, such as a new valve setting. It is learned, and sends no crew.", this.changeForm(site)),
      jobCard("Exclude a period", ["A flushing or a fire is then neither learned from nor searched. You can also ", element("a", { href: linkTo("charts") }, "drag on a chart"), "."], this.exclusionForm(site)),
      jobCard("Replace a transducer", "The new one has another zero, which is then learned and not taken for a fault.", this.rezeroForm(site)),
      jobCard("Download CSV", "All that the gateway has stored.", exportForm(site)),
      jobCard("Enrol or replace a logger", "You get the lines to enter at its console. Its key is shown only this once.", noLogin || this.enrolForm(site)),
      jobCard("Back up the site", "One file from which a replacement gateway needs no visit to the pits. It holds the keys: keep it safe.", noLogin || backupForm(site))));
  }

  uploadForm() {
    const file = element("input", { type: "file", required: true });
    return requestForm([labelled("File", file)], "Upload", async () => {
      const [chosen] = file.files ?? [];
      if (chosen.size > MOST_UPLOAD_MB * 2 ** 20) {
        throw new Refusal(413, `The file is over ${MOST_UPLOAD_MB} MB. Give it to “leakedge import”.`);
      }
      /** @type {{ stored: string[], warnings: string[] }} */
      const { stored, warnings } = await request("POST", `imports?${new URLSearchParams({ name: chosen.name })}`, chosen);
      return [...(await this.done(...stored.map((line) => `Stored ${line}.`))), ...warningLines(warnings)];
    });
  }

  /** @param {Site} site */
  changeForm({ clock, status }) {
    const note = element("input", { required: true, maxlength: 500 });
    const at = element("input", { type: "datetime-local", required: true, value: clock.toField(status.now) });
    return requestForm([labelled("What was changed", note), labelled("When", at)], "Declare", async () => {
      await request("POST", "changes", { note: note.value, at: clock.fromField(at.value) });
      note.value = "";
      return this.done("The change is declared.");
    });
  }

  /** @param {Site} site */
  rezeroForm({ clock, status }) {
    const sensor = element("select", { required: true }, element("option", { value: "" }, "Choose one"), status.sensors.map(({ id }) => element("option", { value: id }, id)));
    const at = element("input", { type: "datetime-local", required: true, value: clock.toField(status.now) });
    return requestForm([labelled("Sensor", sensor), labelled("Replaced at", at)], "Record it", async () => {
      await request("POST", "rezeros", { sensor: sensor.value, at: clock.fromField(at.value) });
      return this.done(`The zero of ${sensor.value} is learned anew.`);
    });
  }

  /** @param {Site} site */
  exclusionForm({ clock, status }) {
    const period = periodFields(clock, status.now, Date.parse(status.now) + 4 * HOUR);
    return requestForm(period.fields, "Exclude", async () => {
      await request("POST", "exclusions", period.read());
      return this.done("The period is excluded.");
    });
  }

  /** @param {Site} site */
  enrolForm({ status }) {
    const id = element("input", { required: true, list: "known-loggers", autocomplete: "off", autocapitalize: "none" });
    const channels = Array.from({ length: LOGGER_CHANNELS }, (_, index) =>
      element("select", { required: index === 0 }, element("option", { value: "" }, "None"), status.sensors.map((sensor) => element("option", { value: sensor.id }, sensor.id))));
    const [network, pin] = [element("input", { autocapitalize: "none" }), element("input", { inputmode: "numeric", autocomplete: "off" })];
    const passphrase = element("input", { autocapitalize: "none", autocomplete: "off" });
    const replace = element("input", { type: "checkbox" });
    id.addEventListener("input", () => {
      const known = status.loggers.find((logger) => logger.id === id.value);
      channels.forEach((channel, index) => (channel.value = known ? (known.sensors[index] ?? "") : channel.value));
    });
    const fields = [
      labelled("Logger’s name", id), element("datalist", { id: "known-loggers" }, status.loggers.map((logger) => element("option", { value: logger.id }))),
      element("div", { class: "pairs" }, channels.map((channel, index) => labelled(`Channel ${index + 1}`, channel)), labelled("Wi-Fi network", network), labelled("Wi-Fi passphrase", passphrase)),
      labelled("PIN for its console", pin),
      labelled("It replaces the logger of this name, whose key stops working", replace),
    ];
    return requestForm(fields, "Enrol", async () => {
      const sensors = channels.map((channel) => channel.value);
      if (sensors.some((sensor, index) => !sensor && sensors[index + 1])) {
        throw new Refusal(400, "Use the channels in order, with no gap.");
      }
      const settings = Object.fromEntries([["wifi.ssid", network.value], ["wifi.password", passphrase.value]].filter(([, value]) => value));
      /** @type {{ lines: string[], warnings: string[] }} */
      const { lines, warnings } = await request("POST", "loggers",
        { id: id.value.trim(), sensors: sensors.filter(Boolean), replace: replace.checked, pin: pin.value || null, settings });
      return [
        ...(await this.done("It is enrolled. At its console, after “unlock PIN” if it has one, enter:")),
        element("textarea", { readonly: true, rows: 8, "aria-label": "Lines for the console" }, lines.join("\n")), ...warningLines(warnings),
      ];
    });
  }

  /** @param {...string} lines */
  async done(...lines) {
    await this.refresh();
    return lines.map((line) => element("p", { class: "done" }, line));
  }
}

/** @param {Site} site */
function exportForm({ status }) {
  const kind = element("select", {}, CSV_EXPORTS.map(([value, text]) => element("option", { value }, text)));
  return requestForm([labelled("Table", kind)], "Download", () => download("GET", `exports/${kind.value}.csv`, `${status.site}-${kind.value}.csv`).then(() => null));
}

/** @param {Site} site */
function backupForm({ status }) {
  return requestForm([], "Download a backup", () => download("POST", "backup", `${status.site}-${status.now.slice(0, 10)}.zip`).then(() => null));
}

/** @param {string[]} warnings */
function warningLines(warnings) {
  return warnings.map((warning) => element("p", { class: "callout caution small" }, sentence(warning)));
}

/** @param {string} title @param {import("../dom.js").Child | import("../dom.js").Child[]} explanation @param {Node} form */
function jobCard(title, explanation, form) {
  return element("section", { class: "card job" }, element("h2", {}, title), element("p", { class: "muted" }, explanation), form);
}
