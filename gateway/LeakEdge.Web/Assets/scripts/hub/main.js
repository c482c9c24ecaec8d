// @ts-check
import { SiteClock } from "../clock.js";
import { byId, element, icon, show } from "../dom.js";
import { counted, number, sentence } from "../format.js";
import { darkScheme } from "../palette.js";
import { Refusal, request } from "../source.js";
import { DistrictsView } from "./districts-view.js";
import { LeaksView } from "./leaks-view.js";
import { hubCause, hubLink } from "./parts.js";
import { crewsView, fleetView, recordView } from "./table-views.js";
import { WorkView } from "./work-view.js";

const HUB_POLL_MS = 5000;
const HUB_TABS = /** @type {const} */ ([
  ["work", "Work", "events"], ["map", "Map", "map"], ["districts", "Districts", "charts"], ["fleet", "Fleet", "health"], ["crews", "Crews", "target"], ["record", "Record", "clock"],
]);

/** Keeps the view that the address names up to date. */
class HubApp {
  constructor() {
    /** Counts the loads, so that an old answer never replaces a newer one. */
    this.loads = 0;
    this.needsSignIn = false;
    this.shownAt = "";
    const refresh = () => this.refresh();
    /** @type {Record<string, Hub.View>} */
    this.views = { work: new WorkView(), map: new LeaksView(refresh), districts: new DistrictsView(), fleet: fleetView, crews: crewsView, record: recordView };
    addEventListener("hashchange", refresh);
    darkScheme.addEventListener("change", refresh);
    document.addEventListener("visibilitychange", () => !document.hidden && refresh());
  }

  async poll() {
    if (!this.needsSignIn) {
      await this.refresh().catch(reportError);
    }
    setTimeout(() => this.poll(), document.hidden ? 12 * HUB_POLL_MS : HUB_POLL_MS);
  }

  async refresh() {
    const load = ++this.loads;
    const [name, fields] = location.hash.slice(1).split(/\?(.*)/s);
    const tab = HUB_TABS.find(([known]) => known === name)?.[0] ?? "work";
    const query = new URLSearchParams(fields);
    const [status, ...answers] = await Promise.allSettled(["status", ...this.views[tab].paths(query)].map((path) => request("GET", path)));
    if (load !== this.loads) {
      return;
    }
    if (status.status === "rejected") {
      this.showFailure(status.reason);
      return;
    }
    const failed = answers.find((answer) => answer.status === "rejected");
    const values = answers.flatMap((answer) => (answer.status === "fulfilled" ? [answer.value] : []));
    this.render(tab, query, status.value, failed ? hubCause(failed.reason) : values);
  }

  /** @param {string} tab @param {URLSearchParams} query @param {Hub.Status} status @param {any[] | string} answers Or why there are none. */
  render(tab, query, status, answers) {
    const clock = new SiteClock(status.time_zone);
    const when = (/** @type {Time} */ time) => clock.moment(time, status.now);
    Object.assign(this, { needsSignIn: false, shownAt: when(status.now) });
    document.title = `${status.totals.located > 0 ? `${counted(status.totals.located, "leak")} · ` : ""}LeakEdge hub`;
    byId("app").hidden = false;
    show(byId("gate"));
    show(byId("notice"), status.problem && element("p", { class: "notice" }, icon("warning"), sentence(status.problem)));
    this.renderBar(tab, status);
    if (typeof answers === "string") {
      byId("view").replaceChildren(element("div", { class: "page" }, element("h1", {}, "Nothing to show"), element("p", {}, answers)));
      return;
    }
    const view = this.views[tab];
    if (view.root.parentNode !== byId("view")) {
      byId("view").replaceChildren(view.root);
      scrollTo(0, 0);
    }
    view.render({ status, query, when }, ...answers);
  }

  /** @param {string} current @param {Hub.Status} status */
  renderBar(current, { totals, user, has_login: hasLogin }) {
    /** @type {Record<string, number | undefined>} */
    const counts = { work: totals.unassigned, fleet: totals.silent_sites };
    const signOut = () => request("DELETE", "session").catch(() => null).then(() => this.refresh());
    show(byId("brand"), element("a", { class: "logo", href: hubLink("work"), "aria-label": "LeakEdge" }, icon("drop"), element("span", {}, "LeakEdge")), element("strong", {}, "Hub"));
    show(byId("tabs"), HUB_TABS.map(([tab, text, sign]) => element("a", { href: hubLink(tab), "data-key": tab, "aria-current": tab === current && "page" },
      icon(sign), text, Boolean(counts[tab]) && element("span", { class: `count ${tab === "work" ? "leak" : "caution"}` }, number(counts[tab] ?? 0)))));
    show(byId("freshness"), hasLogin && user ? [`${user.name} · `, element("button", { type: "button", class: "link", click: signOut }, "Sign out")] : this.shownAt);
  }

  /** @param {unknown} failure */
  showFailure(failure) {
    const wasAsking = this.needsSignIn;
    this.needsSignIn = failure instanceof Refusal && failure.status === 401;
    if (this.needsSignIn) {
      byId("app").hidden = true;
      document.title = "LeakEdge hub";
      if (!wasAsking) {
        byId("gate").replaceChildren(hubSignIn(() => this.refresh()));
      }
    } else if (byId("app").hidden) {
      show(byId("gate"), element("main", {}, element("div", { class: "card", role: "alert" }, hubLogo(), element("p", {}, `${hubCause(failure)} Trying again…`))));
    } else {
      show(byId("notice"), element("p", { class: "notice" }, icon("warning"), `${hubCause(failure)} This page is as it stood on ${this.shownAt}.`));
    }
  }
}

function hubLogo() {
  return element("h1", { class: "logo" }, icon("drop"), "LeakEdge hub");
}

/** @param {() => void} signedIn */
function hubSignIn(signedIn) {
  const name = element("input", { id: "name", autocomplete: "username", autocapitalize: "none", required: true, autofocus: true });
  const password = element("input", { id: "password", type: "password", autocomplete: "current-password", required: true });
  const failure = element("p", { class: "failure", role: "alert" });
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    request("POST", "session", { name: name.value, password: password.value }).then(signedIn, (refusal) => (failure.textContent = hubCause(refusal)));
  };
  return element("main", {}, element("form", { class: "card", submit }, hubLogo(),
    element("label", { for: "name" }, "Name"), name, element("label", { for: "password" }, "Password"), password, failure,
    element("button", { class: "button primary" }, "Sign in")));
}

new HubApp().poll();
