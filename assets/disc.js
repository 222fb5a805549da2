// The page /disc: the rounds that this browser keeps, their results, and their way to a class.
import { actAtRandom, breakOff, clearBoard, isPlaying, play, rules } from "./disc-board.js";
import { randomNumber, recalled, remember } from "./local.js";
import { askClass, membership, onMembership, submit } from "./membership.js";
import { notify, showOffline } from "./notices.js";
import { postForJson, repeat } from "./requests.js";
import { fill } from "./slots.js";

const [REAL, REAL_DEPLETED] = [2, 3];
const STORED = "disc rounds"; // a list of { round, serial, code }, where `code` is that of any class it went to
const PAUSE_MS = 1800; // without a tap after a round, so that a late one does not start the next
const RETRY_SECONDS = 3;
const byId = (id) => document.getElementById(id);
const [board, button, typed] = [byId("board"), byId("act"), byId("typed")];
const mostRounds = +byId("main").dataset.mostRounds;

const entries = () => (Array.isArray(recalled(STORED)) ? recalled(STORED) : []);
const chosenKind = () => +document.querySelector("[name=kind]:checked").value;
let hasNewRound = false;

/** Return the next number of discs. The students of a class start at different places in the list. */
function nextDensity() {
  const isLike = ({ round }) => Math.min(round.kind, REAL) === chosenKind();
  const turn = entries().filter(isLike).length + (membership()?.student ?? 1) - 1;
  return rules.densities[turn % rules.densities.length];
}

async function fetchResults() {
  const [{ code, device, student }, rounds] = [membership() ?? {}, entries().map(({ round }) => round)];
  if (isPlaying()) return Infinity;
  const isNew = hasNewRound;
  try {
    // If the class cannot answer, the student's own results are still shown.
    const ofClass = student && (await askClass("rounds", { code, device, rounds }).catch(() => null));
    const { html, wait = student ? 10 * RETRY_SECONDS : Infinity } = ofClass || (await postForJson("./disc/results", { rounds }));
    byId("results").classList.toggle("dropping", isNew);
    fill(byId("results"), html);
    if (isNew) byId("results-status").textContent = byId("verdict").textContent;
    hasNewRound &&= !isNew;
    showOffline(false);
    return wait;
  } catch (_unreachable) {
    showOffline(true, "rounds");
    return RETRY_SECONDS;
  }
}

const refreshResults = repeat(fetchResults);

function typedRow({ round, serial }) {
  const row = document.createElement("tr");
  for (const value of [round.discs, round.caught, round.seconds, round.kind === REAL ? "yes" : "no"]) row.insertCell().textContent = value;
  const label = `Remove the round with ${round.caught} of ${round.discs}`;
  const onclick = () => remove((entry) => entry.serial === serial);
  row.insertCell().append(Object.assign(document.createElement("button"), { type: "button", className: "icon", textContent: "×", ariaLabel: label, onclick }));
  return row;
}

function showControls() {
  const [kind, kept] = [chosenKind(), entries()];
  const rows = kept.filter(({ round }) => round.kind >= REAL).map(typedRow);
  typed.hidden = kind !== REAL;
  board.hidden = byId("keys").hidden = kind === REAL;
  board.dataset.kind = kind;
  typed.elements.discs.placeholder = `try ${nextDensity()}`;
  typed.querySelector("tbody").replaceChildren(...rows.reverse());
  typed.querySelector("table").hidden = !rows.length;
  byId("undo").hidden = byId("clear").hidden = !kept.length;
  if (isPlaying()) return;
  const played = kept.filter(({ round }) => round.kind === kind).length;
  byId("round-title").textContent = `Round ${played + 1}: ${nextDensity()} discs`;
  button.textContent = "Start";
}

function keep(kept) {
  remember(STORED, kept);
  showControls();
  refreshResults();
}

function hasRoom() {
  const isFull = entries().length >= mostRounds;
  notify(isFull ? [`This page keeps ${mostRounds} rounds. Clear some to add more.`] : []);
  return !isFull;
}

async function addRound(round) {
  const [member, serial] = [membership(), randomNumber()];
  const code = member?.device ? member.code : undefined;
  hasNewRound = true;
  keep([...entries(), { round, serial, code }]);
  if (!code) return;
  byId("class-note").textContent = "Sending it to the class…";
  const answer = await submit("round", { serial, round });
  byId("class-note").textContent = answer ? `Class ${code} has your round.` : "The class did not get this round.";
}

/** Remove some rounds here, and withdraw them from the class that they were sent to. */
function remove(isChosen) {
  const { code, device } = membership() ?? {};
  for (const entry of entries().filter(isChosen)) {
    if (device && entry.code === code) submit("withdraw", { serial: entry.serial });
  }
  keep(entries().filter((entry) => !isChosen(entry)));
}

async function playRound() {
  if (!hasRoom()) return;
  button.textContent = "Tap at random";
  showClassNote(membership());
  button.focus({ preventScroll: true });
  board.scrollIntoView({ block: "nearest" });
  const round = await play(chosenKind(), nextDensity());
  if (!round) {
    byId("commentary").textContent = "The round was stopped, and does not count.";
    refreshResults();
    return showControls();
  }
  board.dataset.state = "ended";
  button.ariaDisabled = true;
  addRound(round);
  byId("commentary").textContent = `Time is up. You caught ${round.caught} among ${round.discs} discs. Next is ${byId("round-title").textContent}.`;
  waitForPause();
}

let pause = 0;

function waitForPause() {
  if (board.dataset.state !== "ended") return;
  clearTimeout(pause);
  pause = setTimeout(() => {
    board.dataset.state = "ready";
    button.ariaDisabled = false;
    clearBoard();
  }, PAUSE_MS);
}

for (const type of ["pointerdown", "click"]) board.addEventListener(type, waitForPause);
button.addEventListener("click", () => {
  if (isPlaying()) actAtRandom();
  else if (button.ariaDisabled !== "true") playRound();
});
button.addEventListener("keydown", (event) => event.repeat && event.preventDefault());

document.querySelector(".segments").addEventListener("change", () => {
  breakOff();
  clearBoard();
  showControls();
});

typed.addEventListener("input", () => typed.elements.caught.setCustomValidity(""));
typed.addEventListener("submit", (event) => {
  event.preventDefault();
  const { discs, caught, seconds, replaced } = typed.elements;
  const round = { kind: replaced.checked ? REAL : REAL_DEPLETED, discs: +discs.value, caught: +caught.value, seconds: +seconds.value };
  if (!replaced.checked && round.caught > round.discs) caught.setCustomValidity("That is more than there were, and none was put back.");
  if (!typed.reportValidity() || !hasRoom()) return;
  addRound(round);
  discs.value = caught.value = "";
  discs.focus();
});

byId("undo").addEventListener("click", () => {
  const last = entries().at(-1)?.serial;
  remove(({ serial }) => serial === last);
});
byId("clear").addEventListener("click", () => {
  if (confirm(`Clear your rounds from this browser?${membership()?.device ? " The class keeps those that it has." : ""}`)) keep([]);
});

function showClassNote(member) {
  const note = member?.key ? "You lead this class, so your own rounds stay here." : `Your rounds go to class ${member?.code}.`;
  byId("class-note").textContent = member ? note : "";
}

onMembership((member) => {
  showClassNote(member);
  showControls();
  refreshResults();
});
addEventListener("storage", ({ key }) => key === STORED && (showControls(), refreshResults()));
clearBoard();
