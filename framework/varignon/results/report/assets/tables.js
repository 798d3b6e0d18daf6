// Sorts the tables, and lays them out for paper.
const PAPER_WIDTH = 680; // pixels: A4 within its margins, which is narrower than Letter
const WIDEST_TEXT = 140; // pixels of a column on paper, beyond which its text may be wrapped
const collator = new Intl.Collator(undefined, { numeric: true });

function element(tag, ...content) {
  const made = document.createElement(tag);
  made.append(...content);
  return made;
}

function sortKey(cell) {
  const value = cell.dataset.value;
  if (value === undefined) return cell.textContent || null;
  return value === "inf" ? Infinity : Number(value);
}

// A second call turns the order. Empty cells always come last.
function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.querySelectorAll("th")) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...table.tBodies[0].rows].map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
  rows.sort(([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return sign * (typeof a === "number" ? (a > b) - (a < b) : collator.compare(a, b));
  });
  table.tBodies[0].append(...rows.map(([, row]) => row));
}

// A copy with the columns of these numbers. Its headings are no buttons, which a browser
// would leave empty where it repeats them on a further page.
function copyOf(table, columns) {
  const copy = element("table", element("thead"), element("tbody"));
  for (const row of table.rows) {
    const own = row.cloneNode();
    own.append(...columns.map((column) => row.cells[column].cloneNode(true)));
    (row.parentNode === table.tHead ? copy.tHead : copy.tBodies[0]).append(own);
  }
  for (const button of copy.querySelectorAll("th button")) button.replaceWith(button.textContent);
  return copy;
}

// The least width of each column on paper.
function widthsOf(table) {
  const copy = copyOf(table, [...table.rows[0].cells].map((cell) => cell.cellIndex));
  const ruler = Object.assign(element("div", copy), { className: "paper measured" });
  document.body.append(ruler);
  const widths = [...copy.rows[0].cells].map((cell) => {
    const { width } = cell.getBoundingClientRect();
    return cell.matches(".text") ? Math.min(width, WIDEST_TEXT) : width;
  });
  ruler.remove();
  return widths;
}

// The columns in groups that each fit across a page, and each begin with the keys.
function groupsOf(widths, keys) {
  const columns = [...widths.keys()];
  const widthOf = (group) => group.reduce((sum, column) => sum + widths[column], 0);
  const within = (limit) => {
    const groups = [columns.slice(0, keys + 1)];
    for (const column of columns.slice(keys + 1)) {
      if (widthOf(groups.at(-1)) + widths[column] > limit) groups.push(columns.slice(0, keys));
      groups.at(-1).push(column);
    }
    return groups;
  };
  // As even as they can be, so that the last is not left with one column.
  const count = within(PAPER_WIDTH).length;
  let limit = PAPER_WIDTH;
  while (limit > 0 && within(limit - 10).length === count) limit -= 10;
  return within(limit);
}

// Beside each table, the copy that is printed: as it is sorted now, and in parts if it is too wide.
function layOutTables() {
  for (const earlier of document.querySelectorAll(".paper")) earlier.remove();
  for (const box of document.querySelectorAll(".table")) {
    const table = box.querySelector("table");
    const widths = widthsOf(table);
    const groups = groupsOf(widths, Number(box.dataset.keys));
    const parts = groups.map((columns, k) => {
      const part = copyOf(table, columns);
      columns.forEach((column, at) => (part.rows[0].cells[at].style.minWidth = `${widths[column]}px`));
      if (groups.length > 1) part.createCaption().append(`Part ${k + 1} of ${groups.length}`);
      return part;
    });
    table.parentNode.after(Object.assign(element("div", ...parts), { className: "paper on-paper" }));
  }
}
