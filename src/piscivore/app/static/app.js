// Sends what the user does to the server, and shows the page that comes back.

import { hasEdits, showGrid } from "./grid.js";
import { morph } from "./morph.js";
import { downloadPicture, drawPlots } from "./plots.js";

const app = document.getElementById("app");
const waiting = []; // requests that are not sent yet
let base, sending = false, turn = 0, unsaved = false;

async function ask(path, options) {
  const answer = await fetch(base + path, options).catch(() => null);
  const trouble = document.getElementById("trouble");
  trouble.hidden = Boolean(answer?.ok);
  if (answer?.ok) return answer.json();
  trouble.textContent = answer
    ? await answer.text()
    : "piscivore has stopped. Start it again with “piscivore serve”, then reload this page.";
  return null;
}

function show(page) {
  const template = document.createElement("template");
  template.innerHTML = page.html;
  const before = app.querySelector("main")?.id;
  morph(app, template.content);
  const main = app.querySelector("main");
  if (before && main.id !== before) {
    app.querySelector("aside")?.scrollTo(0, 0);
    if (document.activeElement === document.body) main.focus();
  }
  document.title = page.title;
  unsaved = page.unsaved;
  showGrid(document.getElementById("grid"), () => ask("/sheet"), (cells) => act("apply_cells", { cells }));
  drawPlots();
  document.body.dataset.state = page.running ? "running" : "ready";
  if (page.running) look();
}

async function look() {
  const mine = ++turn;
  const page = await ask("");
  if (page && mine === turn) show(page);
}

// One request at a time. A slider's newer position replaces one that still waits.
function send(path, body, control) {
  return new Promise((resolve) => {
    if (control && waiting.at(-1)?.control === control) waiting.pop().resolve(null);
    waiting.push({ path, body, control, resolve });
    document.body.dataset.state = "sending";
    turn += 1;
    if (!sending) sendAll();
  });
}

async function sendAll() {
  sending = true;
  while (waiting.length) {
    const { path, body, control, resolve } = waiting.shift();
    const page = await ask(path, { method: "POST", body });
    if (page && (!waiting.length || control)) show(page);
    if (waiting.length) [document.body.dataset.state, turn] = ["sending", turn + 1];
    resolve(page);
  }
  sending = false;
}

const act = (action, form, control) => send(`/do/${action}`, JSON.stringify(form), control);
const fieldsOf = (form) => (form ? Object.fromEntries(new FormData(form)) : {});

function mayGoOn(element) {
  if (element.closest("[data-leaves]") && unsaved) {
    return confirm("The study that is open has unsaved changes. Leave them behind?");
  }
  const harmless = element.closest("[data-keeps-cells], [data-act=dismiss], [data-act=cancel]");
  if (!hasEdits() || harmless) return true;
  return confirm("Your edits to this table are not applied yet. Go on without them?");
}

async function uploadStudy(files) {
  if (!files.length || (unsaved && !mayGoOn(app.querySelector("[data-leaves]")))) return;
  await act("begin_upload", {});
  for (const file of files) {
    const name = encodeURIComponent(file.webkitRelativePath || file.name);
    const page = await send(`/files/study?name=${name}`, file);
    if (!page || page.refused) return;
  }
  act("open_upload", {});
}

app.addEventListener("click", ({ target }) => {
  for (const menu of app.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
  const { act: action, form, picture, download, skip } = target.closest("button, a")?.dataset ?? {};
  if (skip !== undefined) app.querySelector("main").focus();
  if (picture !== undefined) downloadPicture(target.closest(".item"));
  if (download) target.closest("a").href = `${base}/downloads/${download}`;
  if (action && mayGoOn(target)) act(action, { ...fieldsOf(target.closest("form")), ...JSON.parse(form) });
});

app.addEventListener("input", ({ target }) => {
  target.touched = true;
  target.typing = target.type === "text" || target.type === "range";
  if (target.type !== "range") return;
  act(target.form.dataset.change, { ...fieldsOf(target.form), field: target.name }, target);
});

app.addEventListener("focusout", ({ target }) => { target.typing = false; });

app.addEventListener("change", async ({ target }) => {
  const files = [...(target.files ?? [])];
  if (target.type === "file") target.value = "";
  if (target.dataset.files === "study") uploadStudy(files);
  if (target.dataset.files === "table" && files.length && mayGoOn(target)) {
    send(`/files/table?name=${encodeURIComponent(files[0].name)}`, files[0]);
  }
  const action = target.form?.dataset.change;
  if (!action) return;
  if (!mayGoOn(target)) return look();
  const form = { ...fieldsOf(target.form), field: target.name };
  if (target.type !== "range") target.typing = false;
  const page = await act(action, form, target.type === "range" ? target : null);
  if (page && !waiting.length) target.typing &&= target.type !== "range";
});

app.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  if (!form.dataset.submit) return closeMenu(form.closest(".menu"));
  if (!mayGoOn(form)) return;
  const fields = fieldsOf(form);
  const page = await act(form.dataset.submit, fields);
  if (!page || page.refused) return;
  form.reset();
  for (const field of form.elements) field.touched = field.typing = false;
  closeMenu(form.closest(".menu"));
});

function closeMenu(menu) {
  if (!menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
}

addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenu(app.querySelector(".menu[open]"));
  if (!(event.ctrlKey || event.metaKey) || event.shiftKey) return;
  const save = document.getElementById("save");
  if (event.key === "s" && save) {
    event.preventDefault();
    save.open = true;
    document.getElementById("save-name").focus();
  }
  if (event.key === "z" && event.target.type !== "text") document.getElementById("undo")?.click();
});

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (document.getElementById("drop")) uploadStudy([...event.dataTransfer.files]);
});

addEventListener("beforeunload", (event) => {
  if (unsaved || hasEdits()) event.preventDefault();
});

// A duplicated tab copies this storage, so a tab's key stands in it only while the page is away.
const resume = sessionStorage.getItem("tab") ?? "";
sessionStorage.removeItem("tab");
const { tab } = await (await fetch(`/tabs?resume=${resume}`, { method: "POST" })).json();
base = `/tabs/${tab}`;
addEventListener("pagehide", () => {
  sessionStorage.setItem("tab", tab);
  navigator.sendBeacon(`${base}/leave`);
});
addEventListener("pageshow", ({ persisted }) => {
  if (persisted) sessionStorage.removeItem("tab");
  if (persisted) look();
});
look();
