// The page /class: joining or starting a class, and the lecturer's view of it.
import { copyText } from "./clipboard.js";
import { askClass, classesTaught, enter, forgetClass, join, membership, onMembership } from "./membership.js";
import { confirmDone, notify, showClassTrouble } from "./notices.js";
import { post, repeat } from "./requests.js";
import { fill } from "./slots.js";

const POLL_SECONDS = 1;
const REACH = 14; // pixels, within which a click is on a point
const byId = (id) => document.getElementById(id);
const lecturer = byId("lecturer");
const askAsLecturer = (route, body) => askClass(route, body, membership().key);
let shown = {}; // the code and the revision of the class that is on the screen

async function fetchOverview() {
  const { code, key } = membership() ?? {};
  if (!key) return Infinity;
  try {
    const wanted = shown.code === code ? { revision: shown.revision } : { address: location.origin + location.pathname };
    shown = await askClass("overview", wanted, key);
    for (const [name, html] of Object.entries(shown.slots)) fill(lecturer.querySelector(`[data-slot=${name}]`), html);
    showClassTrouble("");
  } catch (failure) {
    showClassTrouble(failure.message);
    if (failure.status === 403) forgetClass(code);
  }
  return POLL_SECONDS;
}

const refresh = repeat(fetchOverview);

function reopener({ code, added }) {
  const day = new Date(added).toLocaleDateString("en", { month: "short", day: "numeric" });
  return Object.assign(document.createElement("button"), { type: "button", textContent: `Open ${code} (${day})`, onclick: () => enter(code) });
}

function showRole(member) {
  const role = member?.key ? "lecturer" : member ? "student" : "visitor";
  const hadFocus = byId("main").contains(document.activeElement);
  for (const part of document.querySelectorAll("[data-role]")) part.hidden = part.dataset.role !== role;
  for (const place of document.querySelectorAll("#class-code, .code-text")) place.textContent = member?.code ?? "";
  byId("main").dataset.shows = role;
  if (hadFocus) Object.assign(byId(role), { tabIndex: -1 }).focus({ preventScroll: true });
  byId("my-classes").replaceChildren(...classesTaught().map(reopener));
  refresh();
}

/** Handle an event with a task that may fail. Until it has ended, another such event is ignored. */
function on(element, type, task) {
  let isBusy = false;
  element.addEventListener(type, async (event) => {
    if (type === "submit") event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    try {
      notify([]);
      await task(event);
    } catch (failure) {
      notify([failure.message]);
    }
    isBusy = false;
    refresh();
  });
}

on(byId("join"), "submit", () => join(byId("code").value));
on(byId("start"), "click", async () => {
  const { code, key } = await askClass("start");
  enter(code, { key, added: Date.now() });
});
on(byId("unlock"), "submit", async ({ target }) => {
  const key = target.querySelector("input").value.trim();
  if (!/^[\w-]{32}$/.test(key)) throw new Error("A key has 32 characters. Use Copy the key on the computer that started the class.");
  enter((await askClass("overview", {}, key)).code, { key, added: Date.now(), device: undefined, student: undefined });
  target.reset();
});
for (const id of ["leave", "other-class"]) on(byId(id), "click", () => enter(null));

on(byId("copy-key"), "click", async () => {
  if (await copyText(membership().key)) confirmDone("The key is copied. Whoever has it can read and delete the class.");
  else notify([`The browser would not copy. Copy the key by hand, out of sight of the class: ${membership().key}`]);
});
on(byId("delete"), "click", async () => {
  const { code } = membership();
  if (!confirm(`Delete class ${code}, with all its answers and rounds? This cannot be undone.`)) return;
  await askAsLecturer("delete");
  forgetClass(code);
  confirmDone(`Class ${code} is deleted.`);
});
on(byId("fresh-set"), "click", async () => {
  if (confirm("Clear the graph for a fresh set? The rounds so far stay in the download.")) await askAsLecturer("fresh-set");
});
on(lecturer.querySelector("[data-slot=downloads]"), "click", async ({ target }) => {
  if (!target.value) return;
  const { code, key } = membership();
  const file = await (await post(`./export/class.csv?table=${target.value}`, {}, key)).blob();
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `class-${code}-${target.value}.csv` }).click();
});

on(lecturer.querySelector("[data-slot=outliers]"), "click", async ({ target }) => {
  if (target.value) await askAsLecturer("leave-out", { number: +target.value, is_left_out: "leaveOut" in target.dataset });
});
// The graph is replaced as rounds arrive, so a click might never end on the element where it began.
on(lecturer.querySelector("[data-slot=rounds]"), "pointerup", async ({ target, clientX, clientY }) => {
  const graph = target.closest("[data-places]");
  if (!graph) return;
  const { left, bottom, width, height } = graph.querySelector(".svg-chart").getBoundingClientRect();
  const distance = ([, , x, y]) => Math.hypot(left + x * width - clientX, bottom - y * height - clientY);
  const [nearest] = JSON.parse(graph.dataset.places).sort((one, other) => distance(one) - distance(other));
  if (nearest && distance(nearest) < REACH) await askAsLecturer("leave-out", { number: nearest[0], is_left_out: !nearest[1] });
});

onMembership(showRole);
