// @ts-check
import { HOUR, SiteClock } from "./clock.js";
import { byId, element, icon, show } from "./dom.js";
import { counted, duration } from "./format.js";
import { LossesView, isLossesFile, showLossesFile } from "./losses/losses-view.js";
import { Plan } from "./map/plan.js";
import { darkScheme } from "./palette.js";
import { Site, linkTo } from "./site.js";
import { Refusal, causeOf, isReport, read, request } from "./source.js";
import { ChartsView } from "./views/charts-view.js";
import { EventsView } from "./views/events-view.js";
import { failureCard, signInForm } from "./views/gate.js";
import { HealthView } from "./views/health-view.js";
import { jobSheet } from "./views/job-sheet.js";
import { JobsView } from "./views/jobs-view.js";
import { MapView } from "./views/map-view.js";

const POLL_MS = 5000;
const TABS = /** @type {const} */ ([["map", "Map"], ["charts", "Charts"], ["losses", "Losses"], ["events", "Events"], ["health", "Health"], ["jobs", "Jobs"]])
  .filter(([tab]) => tab !== "jobs" || !isReport);

/** Keeps the site up to date, and shows the view that the address names. */
class App {
  constructor() {
    /** @type {Site | null} */
    this.site = null;
    /** @type {string | null} */
    this.failure = null;
    this.needsSignIn = false;
    this.loading = Promise.resolve();
    const redraw = () => this.render();
    this.views = {
      map: new MapView(redraw, () => this.refresh()),
      charts: new ChartsView(redraw, () => this.refresh()),
      losses: new LossesView(redraw),
      jobs: new JobsView(() => this.refresh()),
      events: new EventsView(redraw),
      health: new HealthView(() => request("DELETE", "session").catch(() => null).then(() => this.refresh())),
    };
    addEventListener("hashchange", () => {
      this.render();
      scrollTo(0, 0);
    });
    addEventListener("beforeprint", () => this.preparePrint());
    darkScheme.addEventListener("change", redraw);
    document.addEventListener("visibilitychange", () => !isReport && !document.hidden && this.refresh());
  }

  async poll() {
    if (!this.needsSignIn) {
      await this.refresh();
    }
    if (!isReport) {
      setTimeout(() => this.poll(), document.hidden ? 12 * POLL_MS : POLL_MS);
    }
  }

  /** One load at a time, so that an old answer never replaces a newer one. */
  refresh() {
    this.loading = this.loading.then(() => this.load()).then(() => this.render()).catch(reportError);
    return this.loading;
  }

  async load() {
    try {
      /** @type {Status} */
      const status = await read("status");
      const known = this.site;
      const events = status.events_version === known?.status.events_version ? known.entries : (await read("events")).events;
      const plan = status.network_id === null ? null : status.network_id === known?.network?.json.id ? known.network : new Plan(await read("network"));
      this.site = new Site(status, events, plan, status.time_zone === known?.status.time_zone ? known.clock : new SiteClock(status.time_zone));
      Object.assign(this, { failure: null, needsSignIn: false });
    } catch (failure) {
      this.failure = causeOf(failure);
      this.needsSignIn = failure instanceof Refusal && failure.status === 401;
      this.site = this.needsSignIn ? null : this.site;
      if (this.needsSignIn) {
        this.views.jobs.forgetKeys();
      }
    }
  }

  render() {
    const { site, failure } = this;
    byId("app").hidden = !site;
    if (!site) {
      document.title = "LeakEdge";
      if (!this.needsSignIn || !byId("gate").querySelector("form")) {
        show(byId("gate"), this.needsSignIn ? signInForm(() => this.refresh()) : failure && failureCard(failure));
      }
      return;
    }

    const [name, query] = location.hash.slice(1).split(/\?(.*)/s);
    const current = TABS.find(([tab]) => tab === name)?.[0] ?? "map";
    const view = this.views[current];
    if (view.root.parentNode !== byId("view")) {
      byId("view").replaceChildren(view.root);
    }
    const running = site.status.source === "gateway" ? site.openLeaks.length : 0;
    document.title = `${running > 0 ? `${counted(running, "leak")} · ` : ""}${site.status.site} · LeakEdge`;
    show(byId("gate"));
    show(byId("notice"), failure && element("p", { class: "notice" }, icon("warning"), `${failure} This page is as it stood on ${site.when(site.status.now)}.`));
    renderBar(site, current);
    view.render(site, new URLSearchParams(query));
  }

  /** Printing a leak gives its job sheet; any other view prints as it is. */
  preparePrint() {
    const { site, views: { map } } = this;
    byId("sheet").replaceChildren();
    show(byId("sheet"), site && map.root.isConnected && map.leak && jobSheet(site, map.leak, map.adviceFor(site, map.leak)));
  }
}

/** @param {Site} site @param {string} current */
function renderBar(site, current) {
  const { source, monitor: { first_hour: first, last_hour: last }, now } = site.status;
  const counts = source === "gateway" ? { map: site.openLeaks.length, charts: 0, events: 0, losses: 0, jobs: 0, health: site.troubleCount } : null;
  const age = Date.parse(now) - Date.parse(last ?? now) - HOUR;
  show(byId("brand"), element("a", { class: "logo", href: linkTo("map"), "aria-label": "LeakEdge" }, icon("drop"), element("span", {}, "LeakEdge")), element("strong", {}, site.status.site));
  show(byId("tabs"), TABS.map(([tab, text]) => element("a", { href: linkTo(tab), "data-key": tab, "aria-current": tab === current && "page" },
    icon(tab), text, Boolean(counts?.[tab]) && element("span", { class: `count ${tab === "map" ? "leak" : "caution"}` }, String(counts?.[tab])))));
  show(byId("freshness"), !first || !last ? "No readings"
    : source !== "gateway" ? site.clock.dates(first, last)
    : `Readings ${age < HOUR ? "up to date" : `${duration(age)} old`}`);
}

if (isLossesFile) {
  showLossesFile();
} else {
  new App().poll();
}
