// Who is at this board. The token stays in this tab, and goes with each order.
import { call, setToken } from "./api.js";
import { button, byId, fill, make } from "./dom.js";

/** @import { Child } from "./dom.js" */

/** @type {{dispatcher: string | null, read_only: boolean}} */
let session = { dispatcher: null, read_only: false };

/** @param {string} title @param {Child[]} children */
export function openDialog(title, ...children) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
  fill(dialog, make("h2", { id: "dialog-title" }, title), ...children);
  if (dialog.open) dialog.close();
  dialog.showModal();
}

export function closeDialog() {
  /** @type {HTMLDialogElement} */ (byId("dialog")).close();
}

/** Returns why it failed, or "". */
export async function loadSession() {
  const reply = await call("api/session");
  if (!reply.ok) return reply.error;
  session = reply;
  byId("account").textContent = session.dispatcher ?? (session.read_only ? "Read-only" : "Sign in");
  return session.dispatcher ? "" : "No dispatcher has that token.";
}

function explainReadOnly() {
  openDialog("This console is read-only",
    make("p", {}, "Changes need a dispatcher's token, and none is set. Add one to the settings, " +
      "then start layover console again:"),
    make("pre", {}, "console:\n  dispatchers:\n    - name: Day shift\n      token: THE OUTPUT OF openssl rand -hex 16"),
    make("div", { class: "buttons" }, button("Close", "close", closeDialog)));
}

/** @param {() => void} then */
function askForToken(then) {
  const input = make("input", { type: "password", autocomplete: "current-password", required: true });
  const refusal = make("p", { class: "refusal", role: "alert" });
  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    setToken(input.value.trim());
    refusal.textContent = await loadSession();
    if (refusal.textContent) return;
    closeDialog();
    then();
  }
  openDialog("Sign in", make("form", { submit },
    make("p", { class: "quiet" }, "Your changes go into the journal under your name."),
    make("label", {}, "Dispatcher's token", input),
    refusal,
    make("div", { class: "buttons" },
      button("Close", "close", closeDialog), make("button", { class: "primary" }, "Sign in"))));
}

/** Runs `then` once a dispatcher is signed in, which may be never. @param {() => void} then */
export async function asDispatcher(then) {
  await loadSession();
  if (session.dispatcher) then();
  else if (session.read_only) explainReadOnly();
  else askForToken(then);
}

function offerSignOut() {
  const signOut = () => {
    setToken("");
    closeDialog();
    loadSession();
  };
  openDialog(`Signed in as ${session.dispatcher}`, make("div", { class: "buttons" },
    button("Close", "close", closeDialog), button("Sign out", "out", signOut, { class: "primary" })));
}

export function startAccount() {
  // A link may carry a token after the #, which a browser sends to no server.
  const linked = /^#token=(.+)/.exec(location.hash);
  if (linked) {
    setToken(decodeURIComponent(linked[1]));
    history.replaceState(null, "", location.pathname);
  }
  byId("account").addEventListener("click", () => (session.dispatcher ? offerSignOut() : asDispatcher(() => {})));
  loadSession();
}
