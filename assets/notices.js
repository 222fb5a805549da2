// Messages at the foot of the window. All of them are set as text, never as HTML.
const notices = document.getElementById("notices");
const offline = document.getElementById("offline");
const BRIEF_MS = 2500;
const SLOW_MS = 300;
let slowWork = 0;

function message(text) {
  return Object.assign(document.createElement("p"), { className: "message", textContent: text });
}

/** Show these in place of any earlier ones. */
export function notify(texts, place = notices) {
  place.replaceChildren(
    ...texts.map((text) => {
      const item = message(text);
      const close = Object.assign(document.createElement("button"), {
        className: "icon",
        textContent: "×",
        ariaLabel: "Dismiss",
        onclick: () => item.remove(),
      });
      item.append(close);
      return item;
    }),
  );
}

/** Show a confirmation that goes away by itself. */
export function confirmDone(text, place = notices) {
  const item = message(text);
  item.classList.add("done");
  place.replaceChildren(item);
  setTimeout(() => item.remove(), BRIEF_MS);
}

/** Say that the page is working, if a promise takes long enough to be noticed. */
export async function showWhileSlow(work) {
  const count = (step) => (document.getElementById("busy").hidden = !(slowWork += step));
  if (await Promise.race([work, new Promise((resolve) => setTimeout(resolve, SLOW_MS, true))]) !== true) return;
  count(1);
  await work;
  count(-1);
}

export function showOffline(isOffline, what = "settings") {
  if (isOffline === offline.hasChildNodes()) return;
  const text = `The server cannot be reached. Your ${what} are kept, and the page keeps trying.`;
  offline.replaceChildren(...(isOffline ? [message(text)] : []));
}

let classTrouble = "";

/** Say what is wrong with the class, once. An empty text says that all is well again. */
export function showClassTrouble(text) {
  if (text !== classTrouble) notify(text ? [text] : [], document.getElementById("class-trouble"));
  classTrouble = text;
}
