// Every form works without this script. It saves as the student types, shows how the input was
// understood, and lets a button change one question without reloading the page.
"use strict";

const PAUSE = 700; // milliseconds without a key press before the work is sent
const RETRY = 5000;
const form = () => document.querySelector("form.work");
const changed = new Set(); // the questions and steps typed in since the last successful request
let timer;
let queue = Promise.resolve(); // one request at a time, so that drafts arrive in order
let pressing = false;
let leaving = false;

function enqueue(task) {
  queue = queue.then(task).catch((error) => {
    const status = document.getElementById("status");
    status.role = "alert";
    status.textContent = error.shown || form().dataset.offline;
    status.className = "status failed";
    if (!error.final) schedule(RETRY);
  });
  return queue;
}

function schedule(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => enqueue(save), delay);
}

async function post(fields, action, only) {
  const body = new URLSearchParams(fields);
  body.set("action", action);
  for (const path of only) body.append("only", path);
  const signal = AbortSignal.timeout(30000);
  const response = await fetch(location.href, { method: "POST", body, signal });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (response.ok) return page;
  const final = response.status < 500 && response.status !== 429;
  throw { shown: page.getElementById("reason")?.textContent, final };
}

async function save() {
  if (!changed.size || leaving) return;
  const paths = [...changed];
  changed.clear();
  try {
    showReadings(await post(new FormData(form()), "save", paths));
  } catch (error) {
    paths.forEach((path) => changed.add(path));
    throw error;
  }
}

// Leaves the fields alone, since the student is still typing in them.
function showReadings(page) {
  for (const fresh of page.querySelectorAll("[data-live]")) {
    const old = document.getElementById(fresh.id);
    if (!old) continue;
    if (old.querySelector("details[open]")) fresh.querySelector("details")?.setAttribute("open", "");
    old.className = fresh.className;
    old.role = null;
    if (old.innerHTML !== fresh.innerHTML) old.replaceChildren(...fresh.childNodes);
  }
  for (const fresh of page.querySelectorAll("input[type=text], textarea")) {
    const old = form().elements[fresh.name];
    if (!old) continue;
    old.classList.toggle("unreadable", fresh.classList.contains("unreadable"));
    old.ariaInvalid = old.matches(".unreadable, .wrong") ? "true" : null;
    old.closest("td")?.classList.toggle("basic", !!fresh.closest("td.basic"));
  }
}

async function press(action, path) {
  const sent = new FormData(form());
  const page = await post(sent, action, path ? [path] : []);
  // Whatever was typed while the request was under way must survive the swap.
  const late = [...new FormData(form())].filter(([name, value]) => sent.get(name) !== value);
  const target = page.querySelector("[autofocus]")?.id;
  const question = page.getElementById(path ? `question/${path}` : "main");
  document.getElementById(question.id).replaceWith(question);
  showReadings(page);
  for (const [name, value] of action.startsWith("remove") ? [] : late) {
    const field = form().elements[name];
    if (field?.type === "checkbox") field.checked = true;
    else if (field) field.value = value;
  }
  moveTo(document.getElementById(target));
  remember();
}

function moveTo(element) {
  const fields = [...(element?.querySelectorAll(".pick, input[type=text], select") || [])];
  const shown = fields.filter((field) => field.offsetParent && !field.matches(".scratch"));
  (shown.find((field) => field.matches(".pick") || !field.value) || element)?.focus();
}

// Practice keeps nothing on the server, so the tab remembers the work across a reload.
function storage() {
  try {
    return "practice" in form().dataset ? sessionStorage : null;
  } catch {
    return null; // refused to a frame
  }
}

const storageKey = () => location.pathname + location.search;

function remember() {
  storage()?.setItem(storageKey(), new URLSearchParams(new FormData(form())));
}

async function restore(stored) {
  const fields = new URLSearchParams(stored);
  fields.set("csrf", form().elements.csrf.value);
  const page = await post(fields, "save", []);
  if (!changed.size) document.getElementById("main").replaceWith(page.getElementById("main"));
}

function onInput({ target }) {
  const question = target.closest("form.work .question");
  if (!question) return;
  // A verdict was about what stood there before.
  target.classList.remove("wrong");
  for (const around of [target.closest(".step"), question]) {
    around?.querySelector(":scope > .remark")?.classList.add("stale");
  }
  changed.add((target.closest(".step") || question).dataset.path);
  remember();
  schedule(target.matches("select") ? 0 : PAUSE);
}

function onSubmit(event) {
  if (event.target !== form()) return;
  const action = event.submitter?.value || "save";
  if (action === "submit") {
    leaving = true;
    setTimeout(() => (leaving = false), RETRY);
    return;
  }
  event.preventDefault();
  if (pressing) return;
  pressing = true;
  form().ariaBusy = "true";
  enqueue(() => press(action, action.split(" ")[1])).then(() => {
    pressing = false;
    form().ariaBusy = null;
  });
}

// As in a spreadsheet: the arrows change row, and Enter goes to the next field.
function onKey(event) {
  const { target, key } = event;
  const question = target.closest?.("form.work .question");
  if (!question || !target.matches("input, .pick")) return;
  const usable = (field) => field.offsetParent && !field.matches(".scratch, [type=checkbox]");
  let next;
  if (key === "Enter" && target.matches("input")) {
    event.preventDefault();
    const fields = [...question.querySelectorAll("input, select, textarea, button.next")];
    next = fields.slice(fields.indexOf(target) + 1).find(usable);
  } else if ((key === "ArrowUp" || key === "ArrowDown") && target.closest("td")) {
    const cell = target.closest("td");
    const row = cell.closest("table").rows[cell.parentNode.rowIndex + (key === "ArrowUp" ? -1 : 1)];
    next = row?.cells[cell.cellIndex]?.querySelector("input, .pick");
  }
  if (!next) return;
  event.preventDefault();
  next.focus();
  next.select?.();
}

// A formula or a table too wide for the screen scrolls, so the keyboard must be able to reach it.
function reachScrollers() {
  for (const box of document.querySelectorAll(".doc-formula, .doc-table, .card, .scroll")) {
    if (box.scrollWidth > box.clientWidth && !box.querySelector("input, a")) box.tabIndex = 0;
  }
}

new ResizeObserver(reachScrollers).observe(document.body);
if (form()) {
  document.addEventListener("input", onInput);
  document.addEventListener("submit", onSubmit);
  document.addEventListener("keydown", onKey);
  document.addEventListener("visibilitychange", () => document.hidden && schedule(0));
  addEventListener("beforeunload", (event) => {
    if (changed.size && !leaving && !storage()) event.preventDefault();
  });
  const stored = storage()?.getItem(storageKey());
  if (stored) enqueue(() => restore(stored));
}
document.querySelector("form[data-send]")?.submit();
