// The console's HTTP routes and its stream of events. Paths are relative, so a proxy may put them under any prefix.

const TOKEN_KEY = "layover-token";
const SILENCE_MS = 5000; // the console sends its status every second
const RETRY_MS = 1000;

/** @param {string} token */
export function setToken(token) {
  if (/^[!-~]+$/.test(token)) sessionStorage.setItem(TOKEN_KEY, token);
  else sessionStorage.removeItem(TOKEN_KEY);
}

/**
 * A GET, or with a body a POST. It never throws: a failure is a reply whose `ok` is false.
 * @param {string} path @param {object} [body] @returns {Promise<any>}
 */
export async function call(path, body) {
  const token = sessionStorage.getItem(TOKEN_KEY);
  try {
    const response = await fetch(path, {
      method: body ? "POST" : "GET",
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(60000),
    });
    return await response.json();
  } catch {
    return { ok: false, error: "the console did not answer" };
  }
}

/**
 * Listens for good. Each new connection starts with a snapshot, so nothing is missed.
 * @param {Record<string, (data: any) => void>} handlers by the event's name
 * @param {() => void} onLost
 */
export function listen(handlers, onLost) {
  const source = new EventSource("api/events");
  let watchdog = setTimeout(startAgain, SILENCE_MS);
  function startAgain() {
    clearTimeout(watchdog);
    source.close();
    onLost();
    setTimeout(() => listen(handlers, onLost), RETRY_MS);
  }
  source.addEventListener("error", startAgain);
  for (const [name, handle] of Object.entries(handlers)) {
    source.addEventListener(name, (event) => {
      handle(JSON.parse(event.data));
      clearTimeout(watchdog);
      // A snapshot follows its announcement, and may be megabytes on a slow line.
      watchdog = setTimeout(startAgain, name === "loading" ? 12 * SILENCE_MS : SILENCE_MS);
    });
  }
}
