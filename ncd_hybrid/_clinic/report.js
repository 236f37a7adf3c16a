"use strict";
const MOST_OPENED = 60;
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const search = document.getElementById("search");
const groups = [...document.querySelectorAll("details")].map((element) => ({ element, wasOpen: element.open }));

// A row matches on its own text and its group's heading. Texts are read on the first search, so that loading is quick.
function filter() {
  const query = fold(search.value.trim());
  let shown = 0;
  for (const section of document.querySelectorAll("section")) section.dataset.opened = 0;
  for (const group of groups) {
    const { element } = group;
    group.heading ??= fold(element.firstElementChild.textContent);
    group.rows ??= [...element.querySelectorAll(".item")].map((row) => [row, fold(row.textContent)]);
    const whole = group.heading.includes(query);
    for (const [row, text] of group.rows) row.hidden = !whole && !text.includes(query);
    element.hidden = !whole && group.rows.every(([row]) => row.hidden);
    if (element.hidden) continue;
    shown += 1;
    element.open = query ? element.parentElement.dataset.opened++ < MOST_OPENED : group.wasOpen;
    for (const block of element.querySelectorAll(".block")) {
      block.classList.toggle("hit", query !== "" && fold(block.title).includes(query));
    }
  }
  document.getElementById("load")?.toggleAttribute("hidden", query !== "");
  document.getElementById("matches").textContent = query ? `${shown} found` : "";
}

let timer;
search.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(filter, 120);
});
addEventListener("hashchange", () => document.getElementById(location.hash.slice(1))?.setAttribute("open", ""));

// Paper cannot be clicked, so everything that the search shows is printed open.
let closed = [];
addEventListener("beforeprint", () => {
  closed = groups.filter(({ element }) => !element.open);
  for (const { element } of closed) element.open = true;
});
addEventListener("afterprint", () => {
  for (const { element } of closed) element.open = false;
});
