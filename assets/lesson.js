// A lesson's step: take the student's prediction, move the model, then give the feedback.
import { glide } from "./play.js";
import { change, onView, session, settled } from "./session.js";

const form = document.getElementById("lesson");

function showFeedback() {
  const chosen = form.elements.prediction.value;
  for (const item of form.querySelectorAll("[data-option]")) {
    item.hidden = item.dataset.option !== chosen && !item.matches(".right");
    item.querySelector("b > span").hidden = item.dataset.option !== chosen;
  }
}

async function reveal() {
  const changes = JSON.parse(form.dataset.reveal);
  // From the step's own settings, whatever the student has moved; a pin keeps them in view.
  change("load", form.dataset.start);
  if ("pin" in form.dataset) change("pin");
  await settled();
  document.querySelector(".lead-graphs").scrollIntoView({ block: "nearest" });
  const slider = changes.length === 1 && document.querySelector(`[type=range][name="${changes[0][0]}"]`);
  if (slider) await glide(slider, [+changes[0][1].replace(",", ".")]);
  else for (const [key, text] of changes) change(key, text);
  await settled();
}

if (form) {
  const button = form.querySelector("[type=submit]");
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = true;
    await reveal();
    form.ariaBusy = false;
    form.classList.add("revealed");
    button.textContent = "Show again";
    button.classList.remove("primary");
    document.getElementById("onward").classList.add("primary");
    showFeedback();
  });
  form.addEventListener("change", () => form.matches(".revealed") && showFeedback());

  // The next step opens as this one is shown: embedded, or on the projector.
  onView(() => {
    for (const link of form.querySelectorAll("a.button")) {
      const url = new URL(link.href);
      const isStep = url.searchParams.has("step");
      for (const mode of ["embed", "present"]) {
        if (isStep && session.view.values[mode] === "1") url.searchParams.set(mode, "1");
        else url.searchParams.delete(mode);
      }
      link.href = url;
      link.target = !isStep && session.view.values.embed === "1" ? "_blank" : "";
    }
  });
}
