import { guardClicks } from "./core/clicks.js";
import { h, render } from "./core/dom.js";
import { startHorn } from "./core/horn.js";
import { phrase, t, useLanguage } from "./core/language.js";
import { keepConnected } from "./core/live.js";
import { preferences } from "./core/preferences.js";
import { app, isLive, onRedraw, redraw } from "./core/store.js";
import { alarmsPage } from "./pages/alarms.js";
import { controlPage } from "./pages/control.js";
import { diagnosticsPage } from "./pages/diagnostics.js";
import { journalPage } from "./pages/journal.js";
import { loopCheckPage } from "./pages/loop-check.js";
import { overviewPage } from "./pages/overview.js";
import { reportPage } from "./pages/report.js";
import { trendsPage } from "./pages/trends.js";
import { closeDialogs, closeTopDialog, dialogs, hasDialog, leavePage, notify, pageNotice, placeDialogs } from "./widgets/dialogs.js";
import { frame } from "./widgets/frame.js";
import { loginForm } from "./widgets/login.js";
import { languageChoice } from "./widgets/settings.js";

const PAGES = {
  overview: { title: phrase("Overview"), view: overviewPage },
  control: { title: phrase("Control"), view: controlPage },
  trends: { title: phrase("Trends"), view: trendsPage },
  alarms: { title: phrase("Alarms"), view: alarmsPage },
  journal: { title: phrase("Journal"), view: journalPage },
  report: { title: phrase("Report"), view: reportPage },
  diagnostics: { title: phrase("Diagnostics"), view: diagnosticsPage },
  "loop-check": { title: phrase("Loop check"), view: loopCheckPage },
};

function entrance() {
  closeDialogs();
  const mustLogIn = app.user && !app.user.role;
  return h("main.entrance", { key: "entrance" }, h("div.panel",
    h("h1", "Airlift"),
    !app.connected && h("p.lost", { role: "alert" }, t("No connection to the controller."), " ", t("Reconnecting…")),
    mustLogIn ? [loginForm(), languageChoice()] : app.connected && h("p", t("Loading…"))));
}

function currentPage() {
  const name = Object.keys(PAGES).find((page) => location.hash === `#${page}`) ?? "overview";
  return [frame(PAGES, name), h(`main.${name}`, { key: name, inert: hasDialog() }, PAGES[name].view())];
}

function draw() {
  const unacknowledged = app.state?.alarms.filter((alarm) => !alarm.acknowledged).length;
  const warning = !isLive() ? "⚠ " : unacknowledged ? `(${unacknowledged}) ` : "";
  document.title = app.state ? `${warning}${app.plant.name} · Airlift` : "Airlift";
  document.documentElement.dataset.theme = preferences.theme;
  document.body.classList.toggle("stale", !isLive());
  render(document.getElementById("app"), [app.state ? currentPage() : entrance(), dialogs(), pageNotice()]);
  placeDialogs();
}

addEventListener("hashchange", () => {
  leavePage();
  scrollTo(0, 0);
  redraw();
});
addEventListener("keydown", ({ altKey, code }) => {
  if (code === "Escape") closeTopDialog();
  const page = altKey && Object.keys(PAGES)[code.replace("Digit", "") - 1];
  if (page) location.hash = page;
});

// Without its catalogue the page still works, in English.
await useLanguage(preferences.language).catch(() => {});
if (location.hash === "#used-link") notify(t("That login link has already been used. Restart the demo for a new one."), true);
onRedraw(draw);
redraw();
guardClicks();
startHorn();
keepConnected();
