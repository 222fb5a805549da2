// Requests in JSON to the routes of the disc game and of a class.
const PATIENCE_MS = 10000;
const UNREACHABLE = "The server cannot be reached.";

/** A request that failed. If it `isFinal`, sending it again would not help. */
export class Failure extends Error {
  constructor(message, status = 0) {
    super(message);
    this.status = status;
    this.isFinal = status >= 400 && status < 500 && status !== 429;
  }
}

/** Post `body` as JSON, with any lecturer's `key`. Return the response, or throw a Failure. */
export async function post(address, body, key) {
  const headers = { "Content-Type": "application/json", ...(key && { Authorization: `Bearer ${key}` }) };
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), PATIENCE_MS);
  try {
    const response = await fetch(address, { method: "POST", headers, body: JSON.stringify(body), signal: control.signal });
    if (response.ok) return response;
    // A proxy, or the login page of a network, does not answer in JSON. That counts as no answer.
    throw new Failure((await response.json()).message ?? UNREACHABLE, response.status);
  } catch (error) {
    throw error instanceof Failure ? error : new Failure(UNREACHABLE);
  } finally {
    clearTimeout(timer);
  }
}

export async function postForJson(address, body, key) {
  const response = await post(address, body, key);
  return response.json().catch(() => Promise.reject(new Failure(UNREACHABLE)));
}

/**
 * Call `task` again and again while the page is in view. It returns the seconds until its next call.
 * Return a function that calls it at once, or as soon as the call in hand has ended.
 */
export function repeat(task) {
  let [timer, isRunning, isWanted] = [0, false, false];
  async function run() {
    clearTimeout(timer);
    isWanted = isRunning;
    if (isRunning || document.hidden) return;
    isRunning = true;
    const seconds = await task().finally(() => (isRunning = false));
    if (isWanted || Number.isFinite(seconds)) timer = setTimeout(run, isWanted ? 0 : 1000 * seconds);
  }
  document.addEventListener("visibilitychange", run);
  addEventListener("online", run);
  queueMicrotask(run);
  return run;
}
