/** The live map: it follows the plant's clock, and sets the reports against the published plan. */

import { address } from "../address.js";
import { get, poll } from "../api.js";
import { byId, el, fill, loading, setText } from "../dom.js";
import { number, say } from "../format.js";
import { addAction } from "../panel/actions.js";
import { TABS } from "../panel/lists.js";
import { fillList, markTasks, progressNote, showFigures } from "./board.js";
import { Scene } from "./scene.js";
import { isStopped, standingBadge } from "./words.js";

const [POLL_MS, STEP_MS] = [2000, 80];
const RUNS_ON_S = 10; // without an answer the clock stops, and does not pass the plan off as news

const urls = () => byId("live").dataset;

/** Before a plan is published. */
export function awaitPlan() {
  poll(async () => (await get(urls().live)).plan && (location.reload(), true), POLL_MS);
}

export class Live {
  #list = el("div", { class: "live-list" }, loading());
  #standing = el("p", { class: "live-standing" });
  #answer = null;
  #askedMs = 0;
  #scene = null;
  #tasks = { loader: null, rows: [] };

  constructor(plan, map, tracks) {
    Object.assign(this, { plan, map, tracks, player: plan.player, following: address.seconds == null });
    TABS.now = { make: () => this.#list };
    addAction("loader", () => {
      this.#showStanding();
      return this.#standing;
    });
    this.player.addEventListener("seek", () => this.#follow(false));
    address.addEventListener("travel", () => this.#follow(address.seconds == null));
    byId("details").addEventListener("filled", () => this.#showStanding());
    byId("to-now").addEventListener("click", () => {
      this.player.pause();
      address.keep({ t: null });
      this.#follow(true);
      byId("slider").focus();
    });
    this.#follow(this.following);
    setInterval(() => document.hidden || this.#step(), STEP_MS);
    poll(
      () => !document.hidden && this.#refresh(),
      POLL_MS,
      (error) =>
        this.#notify("error", say(gettext("What you see is not up to date. %(cause)s"), { cause: error.message })),
    );
  }

  async #refresh() {
    const loader = address.get("loader");
    const answer = await get(urls().live);
    this.#askedMs = performance.now();
    if (answer.plan !== this.plan.id) return this.#changePlan();
    this.#answer = answer;
    const [closed, own] = await Promise.all([
      this.#closures(answer),
      loader && get(urls().live, { loader, tasks: true }),
    ]);
    const out = new Map(closed.filter(({ kind }) => kind === "loader").map(({ code, fromS }) => [code, fromS]));
    const withClosure = (row) =>
      out.has(row.loader)
        ? { ...row, state: isStopped(row) ? row.state : "closed", closedS: out.get(row.loader) }
        : row;
    const loaders = answer.loaders.map(withClosure);
    loaders.sort((one, other) => isStopped(other) - isStopped(one) || minutes(other) - minutes(one));

    this.#scene = new Scene(this.plan.site, this.tracks, loaders, closed);
    this.#tasks = { loader, rows: own?.tasks ?? [] };
    showFigures(answer.figures, loaders);
    fillList(
      this.#list,
      this.plan,
      loaders,
      closed.filter(({ kind }) => kind !== "loader"),
    );
    this.#showStanding();
    this.#showClock(answer);
    this.#step();
  }

  /** Those in force now. They come from today's data, so one shows before any plan allows for it. */
  async #closures({ now }) {
    const secondsOf = (moment) => moment && (Date.parse(moment) - this.plan.clock.startMs) / 1000;
    const rows = [];
    for (let page = 1, more = true; more; page++) {
      const answer = await get(urls().closures, { from_max: now, page, page_size: 1000 });
      rows.push(...answer.results.filter(({ until }) => !until || secondsOf(until) > secondsOf(now)));
      more = Boolean(answer.next);
    }
    return rows.map((row) => {
      const kind = ["loader", "location", "road"].find((name) => row[name]);
      return { kind, code: row[kind], note: row.note, fromS: secondsOf(row.from), untilS: secondsOf(row.until) };
    });
  }

  /** A screen on the wall turns to the new plan by itself. Someone who is in the middle of something is told. */
  #changePlan() {
    if (this.following && !document.querySelector("dialog[open]")) {
      location.reload();
      return true;
    }
    const again = el("a", { href: address.with({ t: null }) }, gettext("Show it"));
    if (!byId("live-notice").querySelector("a"))
      this.#notify("warning", gettext("Another plan has been published."), again);
  }

  #showClock({ now_s: nowS, simulated, speed }) {
    const { clock } = this.plan;
    setText(byId("live-mode"), say(gettext("Simulated, %(speed)s×"), { speed: number(speed, 1) }));
    byId("live-mode").hidden = !simulated;
    const facts = { start: clock.dayAndMinute(0), end: clock.dayAndMinute(clock.finishS) };
    if (nowS <= 0 && !simulated) this.#notify("", say(gettext("The plan starts on %(start)s."), facts));
    else if (nowS > clock.finishS) this.#notify("", say(gettext("The plan's last task was for %(end)s."), facts));
    else this.#notify();
  }

  #notify(level, text, link) {
    const notice = Object.assign(byId("live-notice"), { hidden: !text, className: `notice ${level ?? ""}` });
    if (text && notice.firstChild?.textContent !== text) fill(notice, text, link && [" ", link]);
  }

  #showStanding() {
    const loader = address.get("loader");
    const row = this.#scene?.rows.get(loader);
    fill(this.#standing, row && [standingBadge(row), progressNote(this.plan, row)]);
    if (loader && loader === this.#tasks.loader) markTasks(this.plan, this.#tasks.rows);
  }

  #follow(following) {
    this.following = following;
    byId("to-now").hidden = following;
    byId("following").hidden = !following;
    if (following) this.#step();
    else this.map.setLive(null);
  }

  #step() {
    if (!this.#scene || !this.following) return;
    const { now_s: nowS, speed, simulated } = this.#answer;
    const elapsedS = Math.min((performance.now() - this.#askedMs) / 1000, RUNS_ON_S);
    const seconds = nowS + (nowS > 0 || simulated ? elapsedS * speed : 0);
    if (this.map.live === this.#scene && seconds === this.#scene.nowS) return;
    this.#scene.nowS = seconds;
    this.map.setLive(this.#scene);
    this.player.showNow(this.#scene.nowS);
  }
}

/** Whole minutes, so that the list does not shuffle with every report. */
const minutes = (row) => Math.floor(row.behind_s / 60);
