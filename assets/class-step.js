// A class on a model page: its code in the link, a student's prediction, and the lecturer's tally.
import { showOthers } from "./drawing.js";
import { askClass, forgetClass, membership, onMembership, submit } from "./membership.js";
import { showClassTrouble } from "./notices.js";
import { repeat } from "./requests.js";
import { change, onView, session } from "./session.js";

const POLL_SECONDS = 1;
const byId = (id) => document.getElementById(id);
const form = document.querySelector("form#lesson");
const isOn = (id) => byId(id)?.ariaPressed === "true";

/** Keep the code in the link, so that Copy link and the QR code bring students into the class. */
function putCodeInLink() {
  const code = membership()?.code ?? "";
  if (session.view && session.values.class !== code) change("class", code);
}

/** On a lecturer's step, return the link that opens it for a student: unanswered, and in the class. */
export function studentsLink() {
  if (!form || !membership()?.key) return null;
  const keys = { lesson: form.elements.lesson.value, step: form.elements.step.value, class: membership().code };
  return new URL(`./lessons?${new URLSearchParams(keys)}`, location.href).href;
}

/** Send a student's prediction to the class, if there is one. */
export async function sendPrediction(choice, sketch) {
  if (!membership()?.device) return;
  const note = byId("class-note");
  note.textContent = "Sending it to the class…";
  const answer = await submit("answer", { question: +form.dataset.question, choice, sketch });
  if (!answer) note.textContent = "The class did not get this prediction.";
  else note.textContent = answer.isFirst ? "The class has your prediction." : "The class has your first prediction.";
}

let tally = { answers: [] }; // each answer is its number, its choice and its sketch

function showTally() {
  const { answers, students } = tally;
  byId("answered").textContent = students === undefined ? "…" : `${answers.length} of ${students}`;
  for (const guess of form.querySelectorAll(".guess")) {
    const { value } = guess.querySelector("input");
    const votes = answers.filter(([, choice]) => choice === +value).length;
    guess.querySelector(".votes")?.remove();
    guess.style.setProperty("--share", isOn("show-votes") ? votes / (answers.length || 1) : 0);
    if (!isOn("show-votes")) continue;
    const count = Object.assign(document.createElement("b"), { className: "votes", textContent: votes });
    count.prepend(Object.assign(document.createElement("span"), { className: "unseen", textContent: "Votes: " }));
    guess.querySelector("label").append(count);
  }
  showOthers(isOn("show-sketches") ? answers.map(([, , sketch]) => sketch).filter(({ length }) => length) : null);
}

async function fetchVotes() {
  const { code, key } = membership() ?? {};
  if (!key) return Infinity;
  if (tally.code !== code) tally = { code, answers: [] };
  try {
    const after = tally.answers.at(-1)?.[0] ?? 0;
    const { answers, students, hasMore } = await askClass("votes", { question: +form.dataset.question, after }, key);
    const hasChanged = answers.length || students !== tally.students;
    Object.assign(tally, { students, answers: [...tally.answers, ...answers] });
    showClassTrouble("");
    if (hasChanged) showTally();
    return hasMore ? 0 : POLL_SECONDS;
  } catch (failure) {
    showClassTrouble(failure.message);
    if (failure.status === 403) forgetClass(code);
    return failure.isFinal ? Infinity : POLL_SECONDS;
  }
}

let hasStarted = false;
onView(() => {
  if (!hasStarted && document.body.dataset.classes) queueMicrotask(() => onMembership(putCodeInLink));
  hasStarted = true;
});

if (form) {
  const fetchNow = repeat(fetchVotes);
  onMembership((member) => {
    const tools = byId("class-tools");
    tools.hidden = !member?.key;
    tools.querySelector("a").textContent = member?.code ?? "";
    const isAsked = member?.device && !document.querySelector(".revealed, .revealing");
    if (isAsked || !member) byId("class-note").textContent = isAsked ? `Your prediction goes to class ${member.code}.` : "";
    fetchNow();
  });
  byId("class-tools").addEventListener("click", ({ target }) => {
    if (!target.matches("button")) return;
    target.ariaPressed = target.ariaPressed !== "true";
    showTally();
  });
}
