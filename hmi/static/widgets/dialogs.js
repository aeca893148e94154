// Dialogs, confirmations, and the notice that tells how a command went.

import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { change } from "../core/store.js";

const shown = { dialogs: [], notice: null };
let opened = 0;

/** `content(close)` is drawn afresh with the page, so a dialog's values stay live. */
export function openDialog(title, content, onClose = () => {}) {
  change(shown, { dialogs: [...shown.dialogs, { id: `dialog-${opened++}`, title, content, onClose }], notice: null });
}

export function dialogs() {
  return shown.dialogs.map((dialog) => {
    const close = () => document.getElementById(dialog.id)?.close();
    const onclose = () => {
      change(shown, { dialogs: shown.dialogs.filter((other) => other !== dialog) });
      dialog.onClose();
    };
    // A press on the dialog element itself is one on the backdrop.
    const onpointerdown = (event) => event.target.id === dialog.id && close();
    return h("dialog", { key: dialog.id, id: dialog.id, "aria-label": dialog.title(), onclose, onpointerdown },
      h("div.dialog-head", h("h2", dialog.title()), h("button.quiet", { onclick: close, "aria-label": t("Close") }, "✕")),
      h("div.dialog-body", dialog.content(close), dialog === shown.dialogs.at(-1) && noticeBox()));
  });
}

/** Call after drawing: a dialog can open only once its content is there to take the focus. */
export function showNewDialogs() {
  for (const dialog of shown.dialogs.filter(({ isOpen }) => !isOpen)) {
    dialog.isOpen = true;
    document.getElementById(dialog.id).showModal();
  }
}

export function closeDialogs() {
  shown.dialogs = [];
}

/** Resolves to whether the operator agreed. The focus starts on Cancel. */
export function confirm(action, explanation, danger = false) {
  return new Promise((resolve) => {
    let agreed = false;
    openDialog(() => action, (close) => [
      h("p", explanation),
      h("div.actions",
        h("button", { onclick: close, autofocus: true }, t("Cancel")),
        h(danger ? "button.danger" : "button.primary", { onclick: () => { agreed = true; close(); } }, action)),
    ], () => resolve(agreed));
  });
}

/** A failure stays until it is dismissed; a success fades. */
export function notify(text, failed = false) {
  const notice = { text, failed };
  change(shown, { notice });
  if (!failed) setTimeout(() => shown.notice === notice && dismissNotice(), 4000);
}

export const dismissNotice = () => change(shown, { notice: null });

function noticeBox() {
  const { notice } = shown;
  return notice && h("div.notice", { key: "notice", class: notice.failed && "failed", role: notice.failed ? "alert" : "status" },
    h("span", notice.failed ? "✕ " : "✓ ", notice.text),
    notice.failed && h("button", { onclick: dismissNotice }, t("Dismiss")));
}

export const pageNotice = () => shown.dialogs.length === 0 && noticeBox();
