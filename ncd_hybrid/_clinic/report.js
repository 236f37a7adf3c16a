"use strict";
const MOST_OPENED = 60;
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const search = document.getElementById("search");
const groups = [...document.querySelectorAll("section > details")].map((element) => ({ element, wasOpen: element.open }));

// Cells are parted by a space, so that a name that ends one cannot run into the next.
function words(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  let text = "";
  while (walker.nextNode()) {
    if (!walker.currentNode.parentElement.closest(".why")) text += `${walker.currentNode.data} `;
  }
  return fold(text.replace(/\s+/g, " "));
}

// A row matches on its own text and its group's heading. Texts are read on the first search, so that loading is quick.
function filter() {
  const query = fold(search.value.trimStart());
  const shown = new Map();
  for (const group of groups) {
    const { element } = group;
    group.heading ??= words(element.firstElementChild);
    group.rows ??= [...element.querySelectorAll(".item")].map((row) => [row, words(row)]);
    const whole = group.heading.includes(query);
    for (const [row, text] of group.rows) row.hidden = !whole && !text.includes(query);
    element.hidden = !whole && group.rows.every(([row]) => row.hidden);
    if (element.hidden) continue;
    const before = shown.get(element.parentElement) ?? 0;
    shown.set(element.parentElement, before + 1);
    element.open = query ? before < MOST_OPENED : group.wasOpen;
  }
  for (const section of document.querySelectorAll("section")) section.hidden = query !== "" && !shown.has(section);
  document.body.classList.toggle("searching", query !== "");
  const found = [...shown.values()].reduce((sum, count) => sum + count, 0);
  document.getElementById("matches").textContent = query ? `${found} found` : "";
}

let timer;
search.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(filter, 120);
});
for (const link of document.querySelectorAll("[data-search]")) {
  link.addEventListener("click", () => {
    search.value = link.dataset.search;
    filter();
  });
}

// Paper cannot be clicked, so every list that the search shows is printed open.
let closed = [];
addEventListener("beforeprint", () => {
  closed = groups.filter(({ element }) => !element.open);
  for (const { element } of closed) element.open = true;
});
addEventListener("afterprint", () => {
  for (const { element } of closed) element.open = false;
});
