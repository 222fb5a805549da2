// Watch her hunt: plays the server's reel on the leaf, the gauge, the clock and the graph.
import { Days } from "./days.js";
import { Leaf } from "./leaf.js";
import { notify } from "./notices.js";
import { DayBuffer } from "./day-buffer.js";
import { valueAt } from "./scale.js";
import { onView } from "./session.js";
import { reducedMotion } from "./plot-state.js";

const TICK = 1 / 30; // seconds of her walk that are worked out at a time
const LONGEST_FRAME = 0.25;
const STILL_MS = 1800;
const PASSING_SECONDS = 0.6;
const NEWS_SECONDS = 1.9; // for which a meal or an egg stays in the heading
const LABEL_EMS = 4; // that the two labels of the gauge need between their marks
const HASTE = { 24: 1, 6: 2.4, 1: 5 }; // of her walk, by the seconds that a day takes

const picture = document.getElementById("picture");
const player = document.getElementById("player");
const part = (selector) => picture.querySelector(selector);
const percent = (share) => `${Math.round(100 * share)}%`;

let [leaf, days, reel, facts, news] = [];
let isPlaying = !reducedMotion.matches;
let [frame, timer, lastFrame] = [0, 0, 0];

const pace = () => +player.querySelector("[type=radio]:checked").value;
const isFull = () => reel.gut > facts.full;

function write(selector, text) {
  if (part(selector).textContent !== text) part(selector).textContent = text;
}

function mealNews(share) {
  if (share > 0.995) return "A kill! She eats all of it";
  return share < 0.005 ? "A kill! She eats almost none" : `A kill! She eats ${percent(share)} of it`;
}

function doing() {
  if (news && leaf.time < news.until) return news.text;
  if (pace() === 1) return "The days go by";
  if (isFull()) return "Full: she walks past prey";
  return leaf.target ? "Hungry: she attacks" : "Hungry: she searches";
}

/** Let `seconds` of screen time pass. Return whether she killed or laid, and whether a day ended. */
function pass(seconds) {
  const [hoursPerSecond, haste] = [24 / pace(), HASTE[pace()]];
  leaf.walk(seconds, reel.untilCapture / hoursPerSecond, isFull(), haste);
  const { meals, eggs, dayCatch } = reel.advance(seconds * hoursPerSecond);
  const tell = (text) => (news = pace() > 1 && { text, until: leaf.time + NEWS_SECONDS / haste });
  if (eggs) leaf.lay();
  if (eggs && !leaf.meal) tell("Well fed: she lays an egg");
  if (meals.length) {
    leaf.kill(meals.at(-1), reel.untilCapture / hoursPerSecond, haste);
    tell(mealNews(meals.at(-1)));
  }
  if (dayCatch !== null) {
    days.drop(dayCatch);
    const told = `She killed ${dayCatch} on day ${reel.number}. ${days.summary(facts.density)}.`;
    // A screen reader could not keep up with a day each second.
    if (pace() > 1 || !isPlaying) write(".told", `${told} The model's average is ${facts.model}.`);
  }
  return { hasActed: meals.length + eggs > 0, dayCatch };
}

function draw() {
  if (!reel?.today) return;
  const [gut, hour] = [reel.gut, Math.min(reel.hour, 23.99)];
  leaf.draw(gut);
  part(".level").style.transform = `scaleX(${gut})`;
  part(".dial").style.setProperty("--turn", `${(hour * 15).toFixed()}deg`);
  write(".gauge b", percent(gut));
  write(".clock span", `Day ${reel.number + 1}, ${String(Math.floor(hour)).padStart(2, "0")}:00`);
  write(".killed", String(reel.killed));
  write(".eggs", String(reel.laid));
  write(".doing", doing());
}

/** Go to the next still: a kill, an egg, a walk past prey, hunger, or the end of the day. */
function step() {
  if (!reel?.today) return;
  const wasFull = isFull();
  // After a meal that fills her, the next still is of her leaving prey alone.
  const passing = wasFull && news ? leaf.time + PASSING_SECONDS / HASTE[pace()] : Infinity;
  news = null;
  for (let isThere = false; !isThere && reel.hour < 24; ) {
    const { hasActed, dayCatch } = pass(TICK);
    isThere = dayCatch !== null || (pace() > 1 && (hasActed || isFull() !== wasFull || leaf.time > passing));
    if (dayCatch !== null) news = { text: `A day ends: she killed ${dayCatch}`, until: leaf.time + TICK };
    if (isThere && leaf.meal) leaf.feed(Infinity);
  }
  draw();
}

function animate(now) {
  let seconds = Math.min(LONGEST_FRAME, (now - lastFrame) / 1000);
  for (; seconds > 0; seconds -= TICK) pass(Math.min(TICK, seconds));
  [lastFrame, frame] = [now, requestAnimationFrame(animate)];
  draw();
}

/** Start or stop, as the button and the reel now allow. */
function run() {
  cancelAnimationFrame(frame);
  clearInterval(timer);
  document.getElementById("run").textContent = isPlaying ? "Pause" : "Play";
  draw();
  if (!(isPlaying && reel?.today)) return;
  if (reducedMotion.matches) timer = setInterval(step, STILL_MS);
  else [lastFrame, frame] = [performance.now(), requestAnimationFrame(animate)];
}

function stock(density) {
  const [fewest, most] = facts.drawn;
  leaf.stock(facts.prey, Math.max(fewest, Math.min(most, Math.floor(density * facts.perDensity + 0.5))));
}

function markGauge() {
  const gap = (facts.full - facts.laying) * part(".tube").clientWidth;
  part(".gauge").style.cssText = `--full:${facts.full};--laying:${facts.laying}`;
  part(".gauge").classList.toggle("crowded", gap < LABEL_EMS * parseFloat(getComputedStyle(part(".tube")).fontSize));
}

/** Another mite starts afresh. At another density the same one starts a new day, adapted to it. */
function takeView({ values }) {
  const before = facts;
  picture.hidden = player.hidden = values[picture.dataset.switch] !== "1";
  facts = picture.hidden ? null : JSON.parse(part("[data-facts]").dataset.facts);
  if (!(facts || before)) return;
  leaf ??= new Leaf(part(".leaf"));
  days ??= new Days(document.querySelector(".lead-graphs .graph"));
  const isSameMite = facts?.mite === before?.mite;
  if (!isSameMite) days.clear();
  days.fit(facts);
  if (facts) stock(facts.density);
  if (isSameMite && facts.density === before.density) return;

  const first = isSameMite && reel ? reel.number + (reel.hour > 0) : 0;
  if (reel) reel.isOver = true;
  reel = facts && !facts.refusal ? new DayBuffer(first, run, (fault) => notify([fault])) : null;
  [news, leaf.target] = [null, null];
  picture.classList.toggle("refused", Boolean(facts?.refusal));
  if (facts) markGauge();
  if (facts?.refusal) write(".doing", facts.refusal);
  run();
}

/** The button that opened or closed the picture has gone, so its counterpart takes the focus. */
function keepFocus() {
  const focused = document.activeElement;
  const opener = `[data-change="${picture.dataset.switch}"]`;
  const isShown = (button) => button.offsetWidth && getComputedStyle(button).visibility === "visible";
  if (!focused.matches(opener) || isShown(focused)) return;
  const others = picture.hidden ? document.querySelectorAll(opener) : player.querySelectorAll("button");
  [...others].find(isShown)?.focus({ preventScroll: true });
}

if (picture) {
  onView(takeView);
  onView(keepFocus);
  reducedMotion.addEventListener("change", run);
  document.getElementById("run").addEventListener("click", () => {
    isPlaying = !isPlaying;
    run();
  });
  document.getElementById("step").addEventListener("click", () => {
    isPlaying = false;
    step();
    run();
  });
  // The leaf and the upright line follow the density's slider, however it is moved.
  const slider = player.querySelector("[type=range]");
  new MutationObserver(() => {
    if (!(facts && slider.closest(".moving"))) return;
    const density = valueAt(slider, +slider.style.getPropertyValue("--filled"));
    stock(density);
    days.point(density);
  }).observe(slider, { attributeFilter: ["style"] });
}
