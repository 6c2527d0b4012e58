"use strict";
// The list of utterances. Users' text reaches the page as text nodes only.

const byId = (id) => document.getElementById(id);
const { jobs, columns, rows } = JSON.parse(byId("listing").textContent);
const PAGE = 50;
const CHARACTER = 7.9, LEVEL = 40, GAP = 14; // pixels in a tree
const SMALLEST = 0.7; // a tree that does not fit at this scale scrolls

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function readTree(brackets) {
  const nodes = [], open = [];
  for (const piece of brackets.match(/\([^\s()]*|\)|[^\s()]+/g)) {
    if (piece === ")") {
      open.pop();
      continue;
    }
    const isWord = piece[0] !== "(";
    const label = piece.slice(isWord ? 0 : 1).replaceAll("-LRB-", "(").replaceAll("-RRB-", ")");
    const node = { label, isWord, depth: open.length, daughters: [] };
    open.at(-1)?.daughters.push(node);
    nodes.push(node);
    if (!isWord) open.push(node);
  }
  return nodes;
}

// Each node gets a band as wide as its label or its daughters' bands, so nothing overlaps.
function layOut(nodes) {
  for (const node of [...nodes].reverse()) {
    const wide = node.label.match(/[\u2e80-\uffff]/g) ?? [];
    node.own = (node.label.length + wide.length) * CHARACTER + GAP;
    node.inner = node.daughters.reduce((sum, daughter) => sum + daughter.width, 0);
    node.width = Math.max(node.own, node.inner);
  }
  nodes[0].left = 0;
  for (const node of nodes) {
    let left = node.left + (node.width - node.inner) / 2;
    for (const daughter of node.daughters) {
      daughter.left = left;
      left += daughter.width;
    }
  }
  for (const node of [...nodes].reverse()) {
    const { daughters, left, width, own } = node;
    const middle = daughters.length ? (daughters[0].x + daughters.at(-1).x) / 2 : left;
    node.x = Math.min(Math.max(middle, left + own / 2), left + width - own / 2);
    node.y = node.depth * LEVEL + 14;
  }
}

function drawTree(brackets) {
  const svg = byId("drawing").content.firstChild.cloneNode();
  const add = (tag, attributes, ...text) => {
    const shape = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    shape.append(...text);
  };
  const nodes = readTree(brackets);
  layOut(nodes);
  for (const { x, y, label, isWord, daughters } of nodes) {
    add("text", { x, y, class: isWord ? "word" : "category" }, label);
    for (const below of daughters) add("line", { x1: x, y1: y + 5, x2: below.x, y2: below.y - 13 });
  }
  const width = nodes[0].width, height = Math.max(...nodes.map((node) => node.y)) + 8;
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", width);
  svg.style.minWidth = `${width * SMALLEST}px`;
  return element("div", "scroll", svg);
}

function describe(result, job) {
  const facts = [
    `${result.status}, parses: ${result.n_parses}`,
    `${result.wall_ms} ms`,
    `${result.chart_edges} edges`,
    result.limit_hit && `${result.limit_hit} limit hit`,
    result.unknown_words && `unknown words: ${result.unknown_words.join(" ")}`,
    ...(result.repairs ?? []),
    result.error,
    ...columns[job].map((name, at) => result.others[at] && `${name}: ${result.others[at]}`),
  ];
  const box = element("div", "", element("p", "", facts.filter(Boolean).join(" · ")));
  if (jobs.length > 1) box.prepend(element("h3", "", jobs[job]));
  if (result.tree) box.append(drawTree(result.tree));
  box.style.flexBasis = `max(26rem, ${box.querySelector("svg")?.style.minWidth ?? "0px"})`;
  if (result.tree === "") box.append(element("p", "", "The tree is too large to draw here."));
  if (result.semantics) box.append(element("pre", "", result.semantics.replaceAll(") (", ")\n(")));
  return box;
}

function entry(row) {
  const tags = row.results.map((result, job) => {
    const tag = element("span", `tag ${result?.status ?? ""}`, result?.status ?? "-");
    tag.title = jobs[job];
    return tag;
  });
  const text = element("span", "text", row.text);
  const summary = element("summary", "", text, element("span", "id", row.id), ...tags);
  const details = element("details", "", summary);
  const fill = () => {
    const boxes = row.results.map((result, job) => result && describe(result, job));
    details.append(element("div", "analyses", ...boxes.filter(Boolean)));
  };
  details.addEventListener("toggle", fill, { once: true });
  return details;
}

const some = (test) => (row) => row.results.some((result) => result && test(result));
const largest = (key) => (row) => -Math.max(...row.results.map((result) => result?.[key] ?? 0));
const analysis = (result) => JSON.stringify([result?.status, result?.tree, result?.semantics]);
const FILTERS = {
  all: () => true,
  limit: some((result) => result.limit_hit),
  unknown: some((result) => result.unknown_words),
  changed: (row) => new Set(row.results.map(analysis)).size > 1,
};
const ORDERS = {
  corpus: (row) => row.position,
  slowest: largest("wall_ms"),
  ambiguous: largest("n_parses"),
  shortest: (row) => row.text.length,
};

function searchable(row) {
  const analyses = row.results.map((result) => [result?.tree, result?.semantics, result?.others]);
  return (row.searchable ??= [row.text, row.id, ...analyses].join("\n").toLowerCase());
}

let matches = [];

function showMore() {
  const shown = byId("list").childElementCount;
  byId("list").append(...matches.slice(shown, shown + PAGE).map(entry));
  byId("more").hidden = shown + PAGE >= matches.length;
}

function list(test) {
  const key = ORDERS[byId("order").value];
  matches = rows.filter(test).sort((first, second) => key(first) - key(second));
  byId("found").textContent = `${matches.length} of ${rows.length}`;
  byId("list").replaceChildren();
  showMore();
}

function search() {
  const query = byId("search").value.trim().toLowerCase(), show = byId("show").value;
  const filter = FILTERS[show] ?? some((result) => result.status === show);
  list((row) => filter(row) && searchable(row).includes(query));
}

function follow({ position, word }) {
  byId("search").value = word ?? "";
  byId("show").value = word ? "unknown" : "all";
  const isIt = (unknown) => unknown.toLowerCase() === word.toLowerCase();
  if (word) return list(some((result) => result.unknown_words?.some(isIt)));
  list((row) => row.position === Number(position));
  for (const details of byId("list").children) details.open = true;
  byId("found").append(" ", element("button", "", "Show all"));
  byId("found").lastChild.addEventListener("click", search);
}

for (const id of ["search", "show", "order"]) byId(id).addEventListener("input", search);
byId("more").addEventListener("click", showMore);
for (const link of document.querySelectorAll("[data-position], [data-word]")) {
  link.addEventListener("click", () => follow(link.dataset));
}
search();
