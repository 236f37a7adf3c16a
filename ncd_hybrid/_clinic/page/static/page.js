"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const POLL_PAUSE_MS = 50;

// The cookie has taken over from the token, which should not stay on the screen or in a bookmark.
const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

// An answer's elements replace the content of those with the same ids, if it differs, so that the focus stays.
// 202 says that more is to come, and 205 that the whole page is out of date.
async function poll(element) {
  const response = await fetch(element.dataset.poll).catch(() => null);
  if (!response?.ok) return lost(element);
  if (response.status === 205) return location.reload();
  const answer = document.createElement("template");
  answer.innerHTML = await response.text();
  for (const part of all("[id]", answer.content)) {
    const old = document.getElementById(part.id);
    if (!old || old.innerHTML === part.innerHTML) continue;
    old.replaceChildren(...part.childNodes);
    all("[data-arrows]", old).forEach(giveArrows);
  }
  if (response.status === 202) setTimeout(poll, POLL_PAUSE_MS, element);
}

let leaving = false;
addEventListener("pagehide", () => (leaving = true));
function lost(element) {
  const note = Object.assign(document.createElement("p"), { className: "note bad", role: "alert" });
  note.textContent = "The server does not answer. If it was started again, open the new address that it printed.";
  setTimeout(() => leaving || element.prepend(note), 1000);
}

// A chart or a long table is one stop for the Tab key, and the arrow keys move within it.
function giveArrows(region) {
  const stops = all("a[href], button", region);
  const rowOf = (stop) => stop.closest(".lane, tr, li");
  const centre = (stop) => stop.getBoundingClientRect().left + stop.offsetWidth / 2;
  const choose = (chosen) => stops.forEach((stop) => (stop.tabIndex = stop === chosen ? 0 : -1));
  choose(region.querySelector("a.marked") ?? stops[0]);
  region.addEventListener("focusin", ({ target }) => stops.includes(target) && choose(target));
  region.addEventListener("keydown", (event) => {
    const index = stops.indexOf(event.target);
    if (index < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    const nearestIn = (others) => {
      const row = others.map(rowOf).find((other) => other !== rowOf(event.target));
      const distance = (stop) => Math.abs(centre(stop) - centre(event.target));
      return others.filter((stop) => rowOf(stop) === row).sort((a, b) => distance(a) - distance(b))[0];
    };
    const next = {
      ArrowLeft: () => stops[index - 1],
      ArrowRight: () => stops[index + 1],
      ArrowUp: () => nearestIn(stops.slice(0, index).reverse()),
      ArrowDown: () => nearestIn(stops.slice(index + 1)),
      Home: () => stops[0],
      End: () => stops.at(-1),
    }[event.key];
    if (!next) return;
    event.preventDefault();
    next()?.focus();
  });
}

// A short appointment has no room for its words, so they are shown under the chart.
function read({ target }) {
  const booking = target.closest?.("a.booking");
  const line = document.getElementById("reading");
  if (booking && line) line.textContent = `${booking.title} (${booking.closest(".lane").ariaLabel})`;
}

function showFieldsOfDecision(select) {
  for (const field of all("[data-when]", select.form)) field.hidden = !field.dataset.when.split(" ").includes(select.value);
}

function checkSize(form) {
  const inputs = all("input[type=file]", form);
  const size = inputs.reduce((sum, input) => sum + (input.files[0]?.size ?? 0), 0);
  const most = Number(form.dataset.most);
  inputs[0].setCustomValidity(size > most ? `An upload may be at most ${most >> 20} MiB.` : "");
}

all("[data-poll]").forEach(poll);
all("[data-arrows]").forEach(giveArrows);
addEventListener("focusin", read);
addEventListener("pointerover", read);
for (const select of all("select[name=decision]")) {
  showFieldsOfDecision(select);
  select.addEventListener("change", () => {
    showFieldsOfDecision(select);
    select.form.elements.day.value = select.form.dataset[select.value] ?? ""; // a day that suits one decision suits no other
  });
}
for (const form of all("form[data-most]")) form.addEventListener("change", () => checkSize(form));
all("[data-focus] :is(input, select):not([type=hidden])")
  .find((input) => !input.value || !input.validity.valid)
  ?.focus();

// A second click while the first is on its way would be refused as coming from a stale tab.
let sent = false;
addEventListener("pageshow", () => (sent = leaving = false));
addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (sent) event.preventDefault();
  sent = true;
  setTimeout(() => (sent = false), 5000);
});

addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, select")) return;
  event.preventDefault();
  document.getElementById("search")?.focus();
});

const zoom = document.getElementById("zoom");
if (zoom) {
  const apply = () => sessionStorage.setItem("zoom", document.body.classList.toggle("zoomed", zoom.checked));
  zoom.checked = sessionStorage.getItem("zoom") === "true";
  zoom.addEventListener("change", apply);
  apply();
}
document.querySelector("a.marked")?.scrollIntoView({ block: "nearest", inline: "center" });
