"use strict";
const read = (id) => JSON.parse(document.getElementById(id).textContent);
const words = read("page-words");
const language = document.documentElement.lang;

function make(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

// ---- Tables: sorting, searching and fitting the screen.

// A cell with no number sorts last, whichever way the column is sorted.
function numberIn(cell) {
  const digits = cell.textContent.replace("\u2212", "-").match(/-?\d[\d.,\u202f]*/);
  if (!digits) return null;
  const bare = language === "en" ? digits[0].replaceAll(",", "") : digits[0].replace(/[.\u202f]/g, "").replace(",", ".");
  return Number(bare);
}

function sortBy(table, heading) {
  const isNumber = heading.classList.contains("n");
  const before = heading.getAttribute("aria-sort");
  const descends = before ? before === "ascending" : isNumber;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descends ? "descending" : "ascending");
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: isNumber ? numberIn(cell) : cell.textContent };
  });
  keyed.sort((one, other) => {
    if (one.key === null || other.key === null) return (one.key === null) - (other.key === null);
    const order = isNumber ? one.key - other.key : one.key.localeCompare(other.key, language, { numeric: true });
    return descends ? -order : order;
  });
  table.tBodies[0].append(...keyed.map((one) => one.row));
}

// A table that is wider than the screen would have its figures cut at the edge, and 1,247 would read as 1,24.
// So each row of it becomes a block, in which every figure has its heading above it.
function fit(table) {
  table.classList.remove("folded");
  if (table.offsetWidth <= table.parentElement.clientWidth + 1) return;
  const headings = [...table.tHead.rows[0].cells].map((heading) => heading.textContent);
  for (const cell of table.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
  table.classList.add("folded");
}

function enhance(table) {
  const box = table.parentElement;
  const more = box.querySelector(".more");
  const search = make("input", { type: "search", placeholder: words.search, ariaLabel: words.search });
  const everything = make("button", { type: "button", textContent: words.show_all });
  const tools = make("div", { className: "tools" });
  let isShort = Boolean(more) || table.id === "compared";

  function refresh() {
    const wanted = search.value.toLowerCase();
    const rows = [...table.tBodies[0].rows];
    let shown = 0;
    for (const row of rows) {
      const fits = row.textContent.toLowerCase().includes(wanted);
      row.hidden = !fits || (isShort && !wanted && shown >= words.listed);
      shown += !row.hidden;
    }
    everything.hidden = Boolean(wanted) || shown === rows.length;
    tools.hidden = rows.length < 6;
    if (more) more.hidden = everything.hidden;
    for (const note of box.querySelectorAll(".beyond")) note.hidden = !everything.hidden;
    fit(table);
  }

  for (const heading of table.tHead.rows[0].cells) {
    const button = make("button", { type: "button", textContent: heading.textContent });
    button.addEventListener("click", () => { sortBy(table, heading); refresh(); });
    heading.replaceChildren(button);
  }
  search.addEventListener("input", refresh);
  everything.addEventListener("click", () => { isShort = false; refresh(); });
  table.addEventListener("refill", refresh);
  tools.append(search, everything);
  box.prepend(tools);
  refresh();
}

const fitAll = () => document.querySelectorAll(".scroll > table").forEach(fit);
document.querySelectorAll("table.listing").forEach(enhance);
fitAll();
addEventListener("resize", fitAll);

// ---- Charts: a browser shows a title late, and never on a touch screen.

function point(event) {
  const label = document.getElementById("pointed");
  const title = event.target.closest("svg") && event.target.querySelector(":scope > title");
  label.hidden = !title;
  if (!title) return;
  label.textContent = title.textContent;
  label.style.left = `${Math.max(4, Math.min(event.clientX + 12, innerWidth - label.offsetWidth - 20))}px`;
  label.style.top = `${event.clientY - label.offsetHeight - 10}px`;
}

document.addEventListener("pointermove", point);
document.addEventListener("pointerdown", point);
document.addEventListener("scroll", () => { document.getElementById("pointed").hidden = true; });

// ---- Any year, basis and area.

function explore(section, data) {
  const { year, basis, area } = section.querySelector("form").elements;
  const DECIMALS = [1, 3, 1, 0, 0, 0];

  function written(value, decimals) {
    if (value === null) return "\u2013";
    const [whole, fraction] = value.toFixed(decimals).split(".");
    return whole.replace(/\B(?=(\d{3})+$)/g, data.marks[0]) + (fraction ? data.marks[1] + fraction : "");
  }

  function draw(tag, attributes, text) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text ?? "";
    return element;
  }

  // One month that is over three times the next would flatten the others, so its bar is cut.
  function showMonths(values, months, doubted) {
    const [most, next] = values.filter((value) => value > 0).sort((one, other) => other - one);
    const top = most > 3 * next ? next * 1.3 : most || 1;
    const parts = values.flatMap((value, place) => {
      const height = 160 * Math.min(1, (value ?? 0) / top);
      const x = 4 + 36 * place;
      const name = months[place].name + (!months[place].isWhole ? "*" : doubted[place] ? "\u2020" : "");
      const bar = draw("rect", { x, y: 180 - height, width: 30, height });
      bar.classList.toggle("cut", value > top);
      bar.classList.toggle("partial", !months[place].isWhole);
      bar.append(draw("title", {}, `${name}: ${written(value, 2)}`));
      const figure = draw("text", { x: x + 15, y: 175 - height }, written(value, value >= 100 ? 0 : 1));
      return [bar, figure, draw("text", { x: x + 15, y: 195 }, name)];
    });
    document.getElementById("months").replaceChildren(...parts);
    document.getElementById("cut").hidden = !(most > top);
    document.getElementById("partial").hidden = months.every((month) => month.isWhole);
  }

  // The areas of the chosen kind, with the most customer minutes first, so that no tiny one leads.
  function compare(cellOf, marksOf) {
    const chosen = data.areas[area.value][0];
    const table = document.getElementById("compared");
    const lines = data.areas
      .map(([scope, name], number) => ({ scope, name, number, cell: cellOf(number) }))
      .filter((one) => one.scope !== "system" && [one.scope, "system"].includes(chosen))
      .sort((one, other) => other.cell[5] - one.cell[5]);
    const rows = lines.map(({ name, number, cell }) => {
      const row = make("tr", { className: number === Number(area.value) ? "chosen" : "" });
      row.append(make("td", { textContent: name }));
      const className = marksOf(number)[0] ? "n doubted" : "n";
      row.append(...[0, 1, 5, 4].map((at) => make("td", { className, textContent: written(cell[at], DECIMALS[at]) })));
      return row;
    });
    table.tBodies[0].replaceChildren(...rows);
    for (const heading of table.tHead.rows[0].cells) heading.removeAttribute("aria-sort");
    table.parentElement.hidden = !rows.length;
    table.dispatchEvent(new Event("refill"));
  }

  function show() {
    const cellOf = (number) => data.cells[`${number} ${year.value} ${basis.value}`];
    const marksOf = (number) => data.doubted[`${number} ${year.value} ${basis.value}`] ?? [];
    const cell = cellOf(area.value);
    const [isDoubted, ...doubtedMonths] = marksOf(area.value);
    section.querySelectorAll("#chosen strong").forEach((card, at) => {
      card.textContent = written(cell[at], DECIMALS[at]);
      card.classList.toggle("doubted", Boolean(isDoubted));
    });
    showMonths(cell.slice(DECIMALS.length), data.years[year.selectedIndex].months, doubtedMonths);
    compare(cellOf, marksOf);
  }

  year.append(...data.years.map((one) => new Option(one.name, one.year)));
  basis.append(...data.bases.map(([value, name]) => new Option(name, value)));
  area.append(...data.areas.map(([scope, name], number) =>
    new Option(scope === "system" ? name : `${data.scopes[scope]} ${name}`, number)));
  section.querySelector("form").addEventListener("change", show);
  section.hidden = false;
  show();
}

const explorer = document.getElementById("explorer");
if (explorer) explore(explorer, read("explored"));
