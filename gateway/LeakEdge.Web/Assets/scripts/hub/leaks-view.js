// @ts-check
import { badge, element, fact, icon, show } from "../dom.js";
import { chance, counted, distance, flow, sentence } from "../format.js";
import { FleetMap } from "./fleet-map.js";
import { OrderForm } from "./order-form.js";
import { ORDER_STATES, STAGES, hubLink, ifKnown, money, siteLink, titled, twoLines, volume } from "./parts.js";

const LEAKS_ON_MAP = 10_000;
const LEAKS_BESIDE_MAP = 30;

/** @type {Record<Hub.Stage, import("./fleet-map.js").Pin["colour"]>} */
const PIN_COLOURS = { located: "leak", suspected: "caution", found: "accent", false: "muted" };

/** The map, and beside it the head of the work list or one leak. */
export class LeaksView {
  /** @param {() => Promise<void>} refresh */
  constructor(refresh) {
    this.map = new FleetMap();
    this.form = new OrderForm(refresh);
    /** @type {string | null} */
    this.framed = null;
    this.headline = element("header", { class: "headline" });
    this.above = element("div", { class: "stack" });
    this.below = element("div", { class: "stack" });
    this.root = element("div", { class: "map-view" }, this.headline, this.map.root, element("div", { class: "details" }, this.above, this.form.root, this.below));
  }

  /** @param {URLSearchParams} query */
  eventPath(query) {
    const [site, leak] = [query.get("site"), query.get("leak")];
    return site && leak ? `sites/${encodeURIComponent(site)}/events/${encodeURIComponent(leak)}` : "";
  }

  /** @param {URLSearchParams} query */
  paths(query) {
    return ["sites", `work?limit=${LEAKS_ON_MAP}`, this.eventPath(query)].filter(Boolean);
  }

  /** @param {Hub.Context} context @param {{ sites: Hub.Site[] }} all @param {Hub.WorkPage} work @param {Hub.EventDetail} [detail] */
  render(context, { sites }, { leaks }, detail) {
    const path = this.eventPath(context.query);
    this.renderMap(path, sites, leaks, detail);
    this.form.root.hidden = !detail || !context.status.user?.may_operate;
    if (detail) {
      this.form.render(path, detail);
      this.renderLeak(context, detail);
    } else {
      this.renderAll(context.status, leaks);
    }
  }

  /** @param {string} path @param {Hub.Site[]} sites @param {Hub.WorkItem[]} leaks @param {Hub.EventDetail} [detail] */
  renderMap(path, sites, leaks, detail) {
    const { map } = this;
    const leakPins = leaks.flatMap(({ position, site, id, street, rank, stage }) => {
      const isChosen = site === detail?.site && id === detail.event.id;
      return position ? [{ position, rank, isChosen, label: street ?? "", colour: PIN_COLOURS[stage], link: hubLink("map", { site, leak: id }) }] : [];
    });
    /** @type {import("./fleet-map.js").Pin[]} */
    const sitePins = sites.flatMap(({ position, site, is_silent: isSilent }) =>
      position ? [{ position, label: isSilent ? `${site} (silent)` : site, colour: isSilent ? "caution" : "muted", link: hubLink("districts", { site }) }] : []);
    map.pins = [...leakPins.filter((pin) => pin.isChosen), ...leakPins.filter((pin) => !pin.isChosen), ...sitePins];
    map.lines = linesOf(detail?.event.place?.lines);
    map.mains = linesOf(detail?.event.place?.nearby_mains);

    const chosen = [...map.lines.flat(), ...(detail?.work?.position ? [detail.work.position] : [])];
    if (path !== this.framed && map.pins.length + chosen.length > 0) {
      this.framed = path;
      map.frame(chosen.length > 0 ? chosen : map.pins.map((pin) => pin.position));
    }
    const unplaced = sites.length - sitePins.length;
    const missing = detail ? chosen.length === 0 && "This leak has come without coordinates." : unplaced > 0 && `Not on the map: ${counted(unplaced, "site")}.`;
    show(map.note, missing && element("p", {}, `${missing} A gateway sends them once page.coordinate_system is set.`));
    map.redraw();
  }

  /** @param {Hub.Status} status @param {Hub.WorkItem[]} leaks */
  renderAll({ totals }, leaks) {
    this.headline.className = `headline ${totals.located > 0 ? "info" : "good"}`;
    show(this.headline, element("h1", {}, `${counted(totals.located, "leak")} to search for`), element("p", {}, "Squares are districts. Discs are leaks, numbered as in the work list."));
    show(this.above, element("ul", { class: "leaks" }, leaks.slice(0, LEAKS_BESIDE_MAP).map((leak) => element("li", {},
      element("a", { href: hubLink("map", { site: leak.site, leak: leak.id }), "data-key": `${leak.site}/${leak.id}` },
        element("span", { class: "token" }, String(leak.rank)), twoLines(leak.street ?? leak.pipe ?? leak.id, `${leak.site} · ${flow(leak.flow_lps)}`), badge(...STAGES[leak.stage]))))));
    show(this.below);
  }

  /** @param {Hub.Context} context @param {Hub.EventDetail} detail */
  renderLeak({ when }, { site, event, work, orders, takes_orders: takes }) {
    const streets = listOf(event.place?.streets).map(String);
    const state = work ? `Number ${work.rank} · ${STAGES[work.stage][1]}` : event.ended_at ? String(event.status ?? "Over") : "No longer open";
    this.headline.className = `headline ${work ? STAGES[work.stage][0] : "quiet"}`;
    show(this.headline, element("p", { class: "kicker" }, state), element("h1", {}, String(work?.street ?? event.place?.street ?? work?.pipe ?? event.id)), element("p", {}, String(event.summary ?? "")));
    show(this.above,
      element("a", { class: "back", href: hubLink("map") }, icon("left"), "All leaks"),
      work?.stage === "suspected" && typeof event.waiting === "string" && element("p", { class: "callout quiet" }, sentence(event.waiting)),
      work?.site_is_silent && element("p", { class: "callout caution" }, "This site is silent, so these figures may be old."),
      element("dl", { class: "facts" }, fact("District", siteLink(site), work?.pipe && `Start at pipe ${work.pipe}`), work ? leakFacts(work, when) : []));
    show(this.below,
      takes?.length === 0 && element("p", { class: "callout quiet" }, "This gateway takes no orders, so what you do here stays at the hub."),
      orders.length > 0 && titled("Orders to the gateway", element("ul", { class: "order-list" }, orders.map((order) => orderLine(order, when)))),
      streets.length > 0 && titled("Streets to search", element("p", {}, streets.join(", "))));
  }
}

/** @param {Hub.WorkItem} work @param {(time: Time) => string} when */
function leakFacts(work, when) {
  return [
    fact("Crew", work.crew ?? "None"),
    fact("Lost each day", volume(work.loss_m3_per_day), work.cost_per_day === null ? flow(work.flow_lps) : `${flow(work.flow_lps)}, ${money(work.cost_per_day, work.currency)}`),
    fact("Began", when(work.started_at), work.water_lost_m3 !== null && `${volume(work.water_lost_m3)} so far`),
    fact("Chance", ifKnown(work.nearby_probability, chance), "within 300 m of the start"),
    fact("To search", ifKnown(work.search_length_m, distance), "of main"),
    work.position && fact("Latitude, longitude", element("span", { class: "small" }, `${work.position[1]}, ${work.position[0]}`)),
  ];
}

/** @param {Hub.Order} entry @param {(time: Time) => string} when */
function orderLine({ order, state, refusal }, when) {
  const deed = order.order === "assign" ? `Assigned to ${order.crew ?? "no crew"}` : order.order === "mark" ? `Marked: ${order.verdict?.replace("-", " ")}` : "Acknowledged";
  const notes = [`${order.by}, ${when(order.given_at)}`, order.note, refusal && sentence(refusal)].filter(Boolean).join(" · ");
  return element("li", {}, twoLines(deed, notes), badge(...ORDER_STATES[state]));
}

/** A gateway's message may hold anything. @param {unknown} value @returns {any[]} */
function listOf(value) {
  return Array.isArray(value) ? value : [];
}

/** @param {unknown} value @returns {Point[][]} */
function linesOf(value) {
  return listOf(value).map((line) => listOf(line).filter((point) => listOf(point).length === 2 && point.every(Number.isFinite)));
}
