import { address } from "./address.js";
import { byId, fill, setText, svg } from "./dom.js";

const BARS = 120;
const SAVE_EVERY_MS = 1000; // browsers limit how often a page may rewrite its address

/** The plan's clock and its controls. It fires "tick" whenever `seconds` changes. */
export class Player extends EventTarget {
  seconds = 0;
  #frame = null;
  #saving = null;

  constructor(clock, finishSeconds) {
    super();
    this.clock = clock;
    this.finish = Math.ceil(finishSeconds);
    this.slider = byId("slider");
    this.button = byId("play");
    this.speed = byId("speed");
    this.slider.max = this.finish;
    setText(byId("first-moment"), clock.moment(0));
    setText(byId("last-moment"), clock.moment(this.finish));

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

  /** Turns the controls on, and draws behind the slider how busy the fleet is. */
  enable(activityIn) {
    if (!this.finish) return;
    const working = activityIn(BARS);
    const most = Math.max(1, ...working);
    const bar = (count, x) => svg("rect", { x: x + 0.12, y: 1 - count / most, width: 0.76, height: count / most });
    fill(byId("activity"), working.map(bar)).setAttribute("viewBox", `0 0 ${BARS} 1`);
    for (const control of [this.slider, this.button, this.speed]) control.disabled = false;
  }

  seek(seconds) {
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
      this.seek(this.seconds + elapsed * Number(this.speed.value));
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

  #label(text) {
    this.button.classList.toggle("playing", Boolean(this.#frame));
    this.button.setAttribute("aria-label", text);
  }

  #show(seconds) {
    this.seconds = Math.min(Math.max(seconds, 0), this.finish);
    this.slider.value = this.seconds;
    this.slider.setAttribute("aria-valuetext", this.clock.moment(this.seconds));
    setText(byId("now"), this.clock.time(this.seconds));
    setText(byId("today"), this.clock.date(this.seconds));
    this.dispatchEvent(new Event("tick"));
  }
}
