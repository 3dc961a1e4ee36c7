import { address } from "./address.js";
import { byId, el, fill, setText, svg } from "./dom.js";

const BARS = 120;
const DAY_S = 86400;
const DAYS_NAMED = 7;
const SAVE_EVERY_MS = 1000; // browsers limit how often a page may rewrite its address

/** The plan's clock and its controls. It fires "tick" whenever `seconds` changes, and "seek" if the user is why. */
export class Player extends EventTarget {
  seconds = 0;
  #frame = null;
  #saving = null;
  #lulls = [];
  #days = new Map();

  constructor(clock) {
    super();
    this.clock = clock;
    this.finish = Math.ceil(clock.finishS);
    this.slider = byId("slider");
    this.button = byId("play");
    this.speed = byId("speed");
    this.slider.max = this.finish;
    this.#drawScale();
    for (const option of [...this.speed.options]) if (option.value > Math.max(1800, this.finish / 10)) option.remove();
    if (this.finish > DAY_S) this.speed.value = 60;

    byId("day").addEventListener("change", ({ target }) => this.seek(Number(target.value)));
    this.slider.addEventListener("keydown", (event) => this.#stride(event));
    this.slider.addEventListener("input", () => this.seek(this.slider.valueAsNumber));
    this.button.addEventListener("click", () => this.toggle());
    document.addEventListener("keydown", (event) => {
      if (event.key !== " " || !this.finish || !event.target.matches("body, #map, #slider")) return;
      event.preventDefault();
      this.toggle();
    });
    address.addEventListener("travel", () => this.#show(address.seconds ?? 0));
    this.#show(address.seconds ?? 0);
  }

  /** Turns the controls on, and draws behind the slider how busy the fleet is. In `lulls` nothing moves. */
  enable(activityIn, lulls) {
    if (!this.finish) return;
    this.#lulls = lulls;
    byId("skipping").hidden = !lulls.length;
    if (this.clock.spansDays) this.#listDays();
    const working = activityIn(BARS);
    const most = Math.max(...working) || 1;
    const bar = (count, x) => svg("rect", { x: x + 0.12, y: 1 - count / most, width: 0.76, height: count / most });
    fill(byId("activity"), working.map(bar)).setAttribute("viewBox", `0 0 ${BARS} 1`);
    for (const control of [this.slider, this.button, this.speed]) control.disabled = false;
  }

  /** Follows the plant's clock, which the address does not keep and which may be past the plan's end. */
  showNow(seconds) {
    this.#show(seconds, seconds);
  }

  seek(seconds) {
    this.dispatchEvent(new Event("seek"));
    this.#show(seconds);
    this.#saving ??= setTimeout(() => this.save(), SAVE_EVERY_MS / (this.#frame ? 1 : 3));
  }

  save() {
    clearTimeout(this.#saving);
    this.#saving = null;
    address.seconds = this.seconds;
  }

  toggle() {
    if (this.#frame) return this.pause();
    if (this.seconds >= this.finish) this.seek(0);
    let before = null;
    const step = (now) => {
      // A hidden tab gets no frames. The cap keeps the plan from leaping ahead when it is shown again.
      const elapsed = Math.min(now - (before ?? now), 250) / 1000;
      before = now;
      this.#frame = requestAnimationFrame(step);
      const next = this.seconds + elapsed * Number(this.speed.value);
      this.seek(byId("skip").checked ? this.#afterLull(next) : next);
      if (this.seconds >= this.finish) this.pause();
    };
    this.#frame = requestAnimationFrame(step);
    this.#label(gettext("Pause"));
  }

  pause() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    this.#label(gettext("Play"));
    this.save();
  }

  /** Under the slider: the first and last time of a plan within a day, or else some of its days. */
  #drawScale() {
    const { clock, finish } = this;
    if (finish <= 2 * DAY_S) {
      setText(byId("first-moment"), clock.moment(0));
      return setText(byId("last-moment"), clock.moment(finish));
    }
    const days = [];
    for (let day = 1; clock.midnight(0, day) < finish * 0.93; day += Math.ceil(finish / DAY_S / DAYS_NAMED)) {
      const seconds = clock.midnight(0, day);
      days.push(el("span", { class: "day" }, clock.shortDate(seconds)));
      days.at(-1).style.left = `${(100 * seconds) / finish}%`;
    }
    fill(byId("scale"), days);
  }

  /** The days on which something moves, each with its first movement. */
  #listDays() {
    for (let seconds = this.#afterLull(0); seconds < this.finish;) {
      this.#days.set(this.clock.day(seconds), seconds);
      seconds = this.#afterLull(this.clock.midnight(seconds + 0.5, 1));
    }
    const options = [...this.#days].map(([day, value]) => el("option", { value }, day));
    fill(byId("day"), options).hidden = !options.length;
    this.#show(this.seconds);
  }

  #afterLull(seconds) {
    return this.#lulls.find(({ from, until }) => from <= seconds && seconds < until)?.until ?? seconds;
  }

  /** With Shift, an arrow key goes as far as a second of playing does. */
  #stride(event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction || !event.shiftKey) return;
    event.preventDefault();
    this.seek(this.seconds + direction * Number(this.speed.value));
  }

  #label(text) {
    this.button.classList.toggle("playing", Boolean(this.#frame));
    this.button.setAttribute("aria-label", text);
  }

  #show(seconds, last = this.finish) {
    this.seconds = Math.min(Math.max(seconds, 0), last);
    this.slider.value = this.seconds;
    this.slider.setAttribute("aria-valuetext", this.clock.moment(this.seconds));
    setText(byId("now"), this.clock.time(this.seconds));
    const day = this.clock.day(this.seconds);
    setText(byId("today"), this.clock.spansDays ? day : this.clock.date(this.seconds));
    byId("day").value = this.#days.get(day) ?? "";
    this.dispatchEvent(new Event("tick"));
  }
}
