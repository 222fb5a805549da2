// The mite's days as the server simulated them, and her place in them. Times are in hours.
import { ask } from "./server.js";
import { session } from "./session.js";

const DAYS_AHEAD = 8; // that are in hand before more are asked for

/** Return how many of the ascending `times` have come by `hour`. */
function countBy(times, hour) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= hour) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class DayBuffer {
  /** Begin at the day `number`. `onDays` hears when days arrive, and `onFault` why none did. */
  constructor(number, onDays, onFault) {
    Object.assign(this, { number, onDays, onFault, link: session.link, days: [], hour: 0, state: null });
    this.fetch();
  }

  async fetch() {
    if (this.isFetching || this.isOver || this.days.length >= DAYS_AHEAD) return;
    this.isFetching = true;
    try {
      const { link, state } = this;
      const answer = await ask("animation", { name: session.name, link, state, first: this.number + this.days.length });
      if (!answer || this.isOver) return;
      this.days.push(...answer.days);
      [this.state, this.isFetching] = [answer.state, !answer.days.length];
      this.onDays();
    } catch (error) {
      this.onFault(error.message);
    }
  }

  get today() {
    return this.days[0];
  }

  get killed() {
    return countBy(this.today.captures, this.hour);
  }

  get laid() {
    return countBy(this.today.eggs, this.hour);
  }

  get gut() {
    const { hours, gut } = this.today;
    const next = Math.min(countBy(hours, this.hour), hours.length - 1);
    const along = (this.hour - hours[next - 1]) / (hours[next] - hours[next - 1] || 1);
    return gut[next - 1] + along * (gut[next] - gut[next - 1]);
  }

  /** The hours until her next capture, today or tomorrow. */
  get untilCapture() {
    const next = this.today.captures[this.killed] ?? 24 + (this.days[1]?.captures[0] ?? Infinity);
    return next - this.hour;
  }

  /** Move on, but not past midnight. Return the meals and eggs of that time, and a finished day. */
  advance(hours) {
    const [{ eaten, captures }, killed, laid] = [this.today, this.killed, this.laid];
    this.hour = Math.min(24, this.hour + hours);
    const happened = { meals: eaten.slice(killed, this.killed), eggs: this.laid - laid, dayCatch: null };
    if (this.hour === 24 && this.days.length > 1) {
      happened.dayCatch = captures.length;
      this.days.shift();
      [this.number, this.hour] = [this.number + 1, 0];
    }
    this.fetch();
    return happened;
  }
}
