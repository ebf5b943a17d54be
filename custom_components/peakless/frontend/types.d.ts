/** What the card gets from Home Assistant and from `overview.py`. Only `tsc` reads this file. */

export interface EntityState {
  entity_id: string;
  state: string;
}

export interface Hass {
  states: Record<string, EntityState | undefined>;
  config: { time_zone: string };
  locale: { language: string; number_format: string; time_format: string; time_zone: "local" | "server" };
  user?: { is_admin: boolean };
  connection: {
    subscribeMessage<T>(
      listener: (message: T) => void,
      command: { type: string },
      options: { resubscribe: boolean },
    ): Promise<() => Promise<void>>;
    addEventListener(event: "ready", listener: () => void): void;
    removeEventListener(event: "ready", listener: () => void): void;
  };
  localize: Localize;
  loadBackendTranslation(category: string, integration: string): Promise<Localize>;
  formatEntityState(state: EntityState): string;
  callService(domain: string, action: string, data: object): Promise<unknown>;
}

export type Localize = (key: string, values?: Record<string, string>) => string;

export type Section = "summary" | "timeline" | "list" | "market";

export interface CardConfig {
  type?: string;
  title?: string;
  hours?: number;
  sections?: Section[];
  devices?: string[];
}

export interface Reason {
  why: string;
  start: string | null;
  time: string | null;
  amount: number | null;
  price: number | null;
  other_price: number | null;
  level: number | null;
  limit: string | null;
}

export interface Run {
  start: string;
  end: string;
  kwh: number;
  cost: number;
  /** For a run that is under way: the time from which `kwh` and `cost` count. */
  counted_from: string | null;
  /** Where the plan chooses the power: its mean, and the share of the device's rating that this is. */
  power: { mean_kw: number; share: number } | null;
  estimated: boolean;
  mode: string | null;
  reason: Reason;
}

export type Action = "request" | "unskip" | "run_now" | "automatic" | "skip";

/** What the device's kind declares in `devices/base/look.py`. A label is a key for `Words.say`. */
export interface Look {
  icon: string;
  colour: string | null;
  deadline_label: string;
  run_now_label: string;
  next_run_label: string;
  runs_have_cost: boolean;
  shows_empty_lane: boolean;
}

export interface Device {
  id: string;
  name: string;
  look: Look;
  status: string;
  /** Shown instead of the status, where that would mislead. */
  status_label: string | null;
  reason: Reason;
  deadline: string | null;
  at_risk: boolean;
  is_held: boolean;
  runs: Run[];
  actions: Action[];
  entities: { status: string | null; mode: string | null; deadline: string | null };
}

/** Series have one value for each slot from `start`; `levels` has one for each edge. */
export interface Plan {
  start: string;
  slot_minutes: number;
  past_prices: (number | null)[];
  prices: number[];
  estimated: boolean[];
  sun_kw: number[] | null;
  house_kw: number[];
  grid_kw: number[];
  levels: number[] | null;
  limit_kw: number | null;
  threshold_kw: (number | null)[] | null;
}

export type EntityIds = Record<string, string | undefined>;

export interface Home {
  state: "ready" | "planning" | "no_prices" | "planning_failed";
  currency: string;
  observe_only: boolean;
  entities: EntityIds;
  plan: Plan | null;
  devices: Device[];
  market: { name: string; entities: EntityIds } | null;
}

export type Overview =
  Home | { state: "loading" | "unreachable" | "not_set_up" | "starting" | "not_running" | "not_allowed" };

declare global {
  interface Window {
    customCards?: object[];
  }
}
