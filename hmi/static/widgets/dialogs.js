// Dialogs, confirmations, and the notice that tells how a command went.
// A dialog covers only the page: the alarm strip and the emergency stop stay in view and in reach.

import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { change } from "../core/store.js";

const shown = { dialogs: [], notice: null };
let opened = 0;
let refocus = null;

export const hasDialog = () => shown.dialogs.length > 0;

/** `content(close)` is drawn afresh with the page, so a dialog's values stay live. A `firm` one ignores a press beside it. */
export function openDialog(title, content, { onClose = () => {}, firm = false } = {}) {
  const same = shown.dialogs.find((dialog) => dialog.title() === title());
  if (same && same === shown.dialogs.at(-1)) return onClose();
  if (same) close(same);
  const dialog = { id: `dialog-${opened++}`, title, content, onClose, firm, opener: document.activeElement };
  change(shown, { dialogs: [...shown.dialogs, dialog], notice: null });
}

function close(dialog) {
  if (!shown.dialogs.includes(dialog)) return;
  change(shown, { dialogs: shown.dialogs.filter((other) => other !== dialog) });
  refocus = dialog.opener;
  dialog.onClose();
}

const holdsText = ({ id }) => Boolean(document.getElementById(id)?.querySelector("textarea, input[name=reason]")?.value);

export const closeDialogs = () => shown.dialogs.forEach(close);
/** What is being written stays open, over the next page. */
export const leavePage = () => shown.dialogs.filter((dialog) => !holdsText(dialog)).forEach(close);
export const closeTopDialog = () => close(shown.dialogs.at(-1));

export function dialogs() {
  return shown.dialogs.map((dialog) => {
    const [isTop, done] = [dialog === shown.dialogs.at(-1), () => close(dialog)];
    // What has been typed is not thrown away by a stray press either.
    const onclick = ({ target, currentTarget }) => {
      if (target === currentTarget && !dialog.firm && !holdsText(dialog)) done();
    };
    return h("div.backdrop", { key: dialog.id, inert: !isTop, onclick },
      h("dialog", { id: dialog.id, open: true, tabindex: -1, "aria-label": dialog.title() },
        h("div.dialog-head", h("h2", dialog.title()), h("button.quiet", { onclick: done, "aria-label": t("Close") }, "✕")),
        h("div.dialog-body", dialog.content(done), isTop && noticeBox())));
  });
}

/** Call after drawing, which gives the header its height and a new dialog something to focus. */
export function placeDialogs() {
  refocus?.focus();
  refocus = null;
  if (!hasDialog()) return;
  document.body.style.setProperty("--below-header", `${document.querySelector(".pinned").getBoundingClientRect().bottom}px`);
  for (const dialog of shown.dialogs.filter(({ isOpen }) => !isOpen)) {
    dialog.isOpen = true;
    const element = document.getElementById(dialog.id);
    (element.querySelector("[autofocus]") ?? element).focus();
  }
}

/** Resolves to whether the operator agreed. The focus starts on Cancel. */
export function confirm(action, explanation, danger = false) {
  return new Promise((resolve) => {
    const content = (done) => [
      h("p", explanation),
      h("div.actions",
        h("button", { onclick: done, autofocus: true }, t("Cancel")),
        h(danger ? "button.danger" : "button.primary", { onclick: () => { resolve(true); done(); } }, action)),
    ];
    openDialog(() => action, content, { onClose: () => resolve(false), firm: true });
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

export const pageNotice = () => !hasDialog() && noticeBox();
