"use strict";
const MOST_OPENED = 60;
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const search = document.getElementById("search");
const groups = [...document.querySelectorAll("section > details")].map((element) => ({
  element,
  wasOpen: element.open,
  heading: words(element.querySelector("summary b")),
}));

// Cells are parted by a space, so that a name that ends one cannot run into the next.
function words(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const reasons = element.querySelector(".why");
  let text = "";
  while (walker.nextNode() && !reasons?.contains(walker.currentNode)) text += `${walker.currentNode.data} `;
  return fold(text.replace(/\s+/g, " "));
}

// The name of a patient or an operator finds their own list, and what must be done about them. Any other text finds the
// rows that hold it, and a date its chart too. Rows are read when they are first searched, so that loading is quick.
function filter() {
  const query = fold(search.value.trimStart());
  const shown = new Map();
  const named = groups.some(({ element, heading }) => heading.includes(query) && !element.closest("#days"));
  for (const group of groups) {
    const { element } = group;
    const whole = group.heading.includes(query);
    const searched = !whole && (!named || element.classList.contains("action"));
    if (searched) group.rows ??= [...element.querySelectorAll(".item")].map((row) => [row, words(row)]);
    for (const [row, text] of group.rows ?? []) row.hidden = searched && !text.includes(query);
    element.hidden = searched ? group.rows.every(([row]) => row.hidden) : !whole;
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
