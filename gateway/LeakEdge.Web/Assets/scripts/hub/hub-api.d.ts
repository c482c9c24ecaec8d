// The JSON of the hub's /api/v1, as far as its page reads it. The hub's /api/v1/openapi.json describes all of it.

declare namespace Hub {
  type Stage = "located" | "suspected" | "found" | "false";
  type OrderState = "waiting" | "done" | "refused" | "expired";

  interface Status {
    now: Time;
    time_zone: string;
    has_login: boolean;
    user: { name: string; may_operate: boolean } | null;
    problem: string | null;
    totals: {
      sites: number;
      silent_sites: number;
      located: number;
      suspected: number;
      found: number;
      unassigned: number;
      loss_m3_per_day: number;
      costs: { currency: string; per_day: number }[];
    };
  }

  interface WorkItem {
    rank: number;
    site: string;
    id: string;
    kind: string;
    stage: Stage;
    flow_lps: number;
    started_at: Time;
    loss_m3_per_day: number;
    cost_per_day: number | null;
    currency: string | null;
    water_lost_m3: number | null;
    nearby_probability: number | null;
    search_length_m: number | null;
    pipe: string | null;
    street: string | null;
    position: Point | null;
    crew: string | null;
    acknowledged_by: string | null;
    order_state: OrderState | null;
    site_is_silent: boolean;
  }

  interface WorkPage { total: number; leaks: WorkItem[] }

  interface Site { site: string; position: Point | null; heard_at: Time; has_link: boolean; state: string | null; is_silent: boolean }

  /** A gateway's own message, in which any field may be missing or of another type. */
  type Message = Record<string, any>;

  interface Order {
    order: { order: string; by: string; given_at: Time; crew: string | null; verdict: string | null; note: string | null };
    state: OrderState;
    refusal: string | null;
  }

  interface EventDetail { site: string; event: Message; work: WorkItem | null; orders: Order[]; takes_orders: string[] | null; crews: string[] }

  interface Day { date: string; night_flow_lps: number | null; expected_lps: number | null; excess_lps: number | null; losses_m3_per_day: number | null }

  interface District {
    site: Site;
    latest: Day | null;
    open_leaks: number;
    leak_m3_per_day: number;
    trend: Day[];
    night_flow_change_lps: number | null;
    losses_change_m3_per_day: number | null;
  }

  interface SiteHistory { site: Site; days: Day[]; events: Message[]; alerts: Message[] }

  interface VersionCount { version: string; count: number; sites: string[] }

  interface Fleet {
    gateways: number;
    silent_gateways: number;
    loggers: number;
    silent_loggers: number;
    low_batteries: number;
    silent: Site[];
    batteries: { site: string; logger: string; battery_v: number | null }[];
    trouble: { site: string; kind: string; since: Time; summary: string }[];
    gateway_versions: VersionCount[];
    logger_firmware: VersionCount[];
    unreadable: { at: Time; topic: string; cause: string }[];
  }

  interface SiteScore { site: string; advised: number; found: number; false_alarms: number; searched_in_vain: number; searched_m: number }

  interface Crews {
    crews: { crew: string; assigned: number; in_hand: number; found: number; false_alarms: number; found_flow_lps: number }[];
    total: SiteScore;
    sites: SiteScore[];
  }

  interface AuditEntry { at: Time; name: string; action: string; site: string | null; event: string | null; detail: string | null }

  interface Delivery { destination: string; made_at: Time; state: string; tries: number; problem: string | null; title: string }

  /** What every view is given. */
  interface Context { status: Status; query: URLSearchParams; when: (time: Time) => string }

  /** The page fetches the paths that a view names, and gives it the answers in the same order. */
  interface View {
    root: HTMLElement;
    paths(query: URLSearchParams): string[];
    render(context: Context, ...answers: any[]): void;
  }
}
