// The class that this browser is in, as a student or as its lecturer. Every page runs this.
// localStorage has the code under "class", and the key or the student's numbers under "class CODE".
import { namesStartingWith, randomNumber, recalled, remember } from "./local.js";
import { confirmDone, showClassTrouble } from "./notices.js";
import { Failure, postForJson } from "./requests.js";

const RETRY_MS = 3000;
const LONGEST_AGE = 30 * 86400; // seconds, as the server allows
const base = document.body.dataset.classes; // the address of /class, unless classes are turned off
const events = new EventTarget();

export const askClass = (route, body = {}, key) => postForJson(`${base}/${route}`, body, key);

/** Return { code, key } for a lecturer, { code, device, student } for a student, or null. */
export function membership() {
  const code = base && recalled("class");
  return code ? { code, ...recalled(`class ${code}`) } : null;
}

/** Return { code, key, added } for each class whose key this browser holds. */
export const classesTaught = () => namesStartingWith("class ").map((name) => ({ code: name.slice(6), ...recalled(name) })).filter(({ key }) => key);

/** Call `listener` with the membership, now and whenever it changes. */
export function onMembership(listener) {
  events.addEventListener("change", () => listener(membership()));
  listener(membership());
}

/** Make a class the current one, and keep any `details` of it. With null, be in no class. */
export function enter(code, details) {
  if (details) remember(`class ${code}`, { ...recalled(`class ${code}`), ...details });
  remember("class", code);
  events.dispatchEvent(new Event("change"));
}

/** Forget a class that the server does not have. */
export function forgetClass(code) {
  const { previous = null } = recalled(`class ${code}`) ?? {};
  remember(`class ${code}`, null);
  if (recalled("class") === code) enter(recalled(`class ${previous}`) ? previous : null);
}

function checkedCode(text) {
  const code = text.replace(/[\s-]/g, "").toUpperCase();
  if (!/^[A-Z0-9]{6}$/.test(code)) throw new Failure("A class's code has six letters and digits.");
  return code;
}

/** Join the class whose code a student has typed, or throw a Failure. */
export async function join(text) {
  const code = checkedCode(text);
  const { key, device = randomNumber() } = recalled(`class ${code}`) ?? {};
  if (key) return enter(code);
  remember(`class ${code}`, { device }); // so that a second attempt is the same student
  try {
    enter(code, { student: (await askClass("join", { code, device })).student });
  } catch (failure) {
    if (failure.isFinal) forgetClass(code);
    throw failure;
  }
}

/** Join at once, and tell the server when it can be reached, so that no answer waits for that. */
function joinFromLink(text) {
  let code;
  try {
    code = checkedCode(text);
  } catch (failure) {
    return showClassTrouble(failure.message);
  }
  const known = recalled(`class ${code}`);
  const isReturning = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
  // Going back to an old address must not undo leaving that class.
  if (code === recalled("class") || (known && isReturning)) return;
  if (known) enter(code);
  else enter(code, { device: randomNumber(), previous: recalled("class") });
  const joining = known ? Promise.resolve(true) : submit("join", {});
  joining.then((hasJoined) => hasJoined && confirmDone(`You are in class ${code}.`, document.getElementById("class-trouble")));
}

// What a student sends waits in localStorage until the server has confirmed it. The server knows
// each answer and round by its numbers, so one that is sent twice counts once.
let [isSending, retry] = [false, 0];

/** Send something to the student's class. Resolve to the server's answer, or to null if refused. */
export function submit(route, values) {
  const { code, device } = membership();
  const name = `unsent ${Date.now()} ${String(Math.round(1000 * performance.now())).padStart(12, "0")}`;
  remember(name, { route, made: Date.now(), body: { code, device, ...values } });
  sendUnsent();
  return new Promise((resolve) => events.addEventListener(name, ({ detail }) => resolve(detail)));
}

async function sendUnsent() {
  if (isSending) return;
  isSending = true;
  clearTimeout(retry);
  for (let name; (name = namesStartingWith("unsent ")[0]); ) {
    const { route, made, body } = recalled(name);
    const age = Math.min(LONGEST_AGE, Math.max(0, Date.now() - made) / 1000);
    let answer = null;
    try {
      answer = await askClass(route, route === "join" ? body : { ...body, age });
      showClassTrouble("");
    } catch (failure) {
      if (!failure.isFinal) {
        showClassTrouble(`${failure.message} What you send to the class is kept, and will be sent later.`);
        retry = setTimeout(sendUnsent, RETRY_MS * (1 + Math.random()));
        break;
      }
      const hasEnded = failure.status === 404 && recalled(`class ${body.code}`)?.student;
      showClassTrouble(hasEnded ? `Class ${body.code} has ended. You can go on alone.` : `Class ${body.code}: ${failure.message}`);
      if (failure.status === 404) forgetClass(body.code);
    }
    remember(name, null);
    if (answer?.student) remember(`class ${body.code}`, { device: body.device, student: answer.student });
    if (answer?.student) events.dispatchEvent(new Event("change"));
    events.dispatchEvent(new CustomEvent(name, { detail: answer }));
  }
  isSending = false;
}

/** Have a link to another of our pages carry the code, for a browser that stores nothing. */
function carryCode({ target }) {
  const link = target.closest?.("a[href]:not([download], [data-export], [href^='#'])");
  if (!link || link.origin !== location.origin) return;
  const pairs = link.search.slice(1).split("&").filter((pair) => pair && !pair.startsWith("class="));
  link.search = [...pairs, ...(membership() ? [`class=${membership().code}`] : [])].join("&");
}

function markMenu(member) {
  const link = document.querySelector("#pages > a:last-of-type");
  link.classList.toggle("joined", Boolean(member));
  link.title = member ? `You are in class ${member.code}` : "";
  // A model page keeps its own address. On any other, a reload must not undo a change of class.
  const url = new URL(location.href);
  if (document.getElementById("first-view") || !url.searchParams.has("class")) return;
  if (member) url.searchParams.set("class", member.code);
  else url.searchParams.delete("class");
  history.replaceState(null, "", url);
}

if (base) {
  const linked = new URLSearchParams(location.search).get("class");
  if (linked) joinFromLink(linked);
  onMembership(markMenu);
  for (const type of ["pointerdown", "click"]) addEventListener(type, carryCode, true);
  addEventListener("storage", ({ key }) => key === "class" && events.dispatchEvent(new Event("change")));
  addEventListener("pageshow", ({ persisted }) => persisted && events.dispatchEvent(new Event("change")));
  addEventListener("online", sendUnsent);
  sendUnsent();
}
