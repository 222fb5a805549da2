// A student's predictions, kept in this browser: by lesson, and then by the stamp of each step.
// A step that has been edited has a new stamp, so an old answer is never shown for a new question.
const keyOf = (lesson) => `lesson ${lesson}`;

/** Return { choice, drawing } by stamp. It is empty if the browser forbids storage. */
export function answers(lesson) {
  try {
    const kept = Object.entries(JSON.parse(localStorage.getItem(keyOf(lesson))) ?? {});
    return Object.fromEntries(kept.filter(([, answer]) => answer?.choice > 0));
  } catch (_forbidden) {
    return {};
  }
}

export function keepAnswer(lesson, stamp, answer) {
  try {
    localStorage.setItem(keyOf(lesson), JSON.stringify({ ...answers(lesson), [stamp]: answer }));
  } catch (_forbidden) {
    // The lesson goes on, and its recap says that no prediction is kept.
  }
}

export function forgetAnswers(lesson) {
  try {
    localStorage.removeItem(keyOf(lesson));
  } catch (_forbidden) {
    // Then nothing was kept.
  }
}
