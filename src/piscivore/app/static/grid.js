// A table's cells, which can be typed in and pasted over as in a spreadsheet.

const PAGE_CELLS = 1500;
let grid = null;

export const hasEdits = () => Boolean(grid?.holder.isConnected && grid.edited);

export async function showGrid(holder, load, apply) {
  if (!holder) return;
  const { key, marks } = holder.dataset;
  if (grid?.holder !== holder || grid.key !== key) {
    const mine = (grid = new Grid(holder, key, apply));
    holder.ariaBusy = "true";
    const sheet = await load();
    if (sheet && mine === grid) grid.fill(sheet);
  } else if (grid.sheet && grid.marks !== marks) {
    grid.showMarks();
  }
}

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Excel separates cells by tabs, and quotes one that holds a tab, a line break or a quote.
function pastedCells(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;
  const whole = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  for (;;) {
    const [, quoted, bare, end] = cell.exec(whole);
    rows.at(-1).push(quoted?.replaceAll('""', '"').replaceAll("\n", " ") ?? bare);
    if (!end) return rows;
    if (end === "\n") rows.push([]);
  }
}

class Grid {
  constructor(holder, key, apply) {
    Object.assign(this, { holder, key, apply, edited: false, first: 0, at: [0, 0] });
  }

  get width() { return this.cells[0]?.length ?? 0; }
  get pageRows() { return Math.max(Math.floor(PAGE_CELLS / Math.max(this.width, 15)), 10); }

  fill(sheet) {
    Object.assign(this, { sheet, edited: false, first: 0, moved: false });
    this.cells = sheet.cells.map((row) => [...row]);
    const button = (text, onclick, more) => make("button", { type: "button", onclick, ...more }, text);
    this.applies = button("Apply", () => this.send(), { className: "primary", id: "apply" });
    this.discards = button("Discard", () => this.fill(sheet));
    const tools = make("div", { className: "line" }, this.applies, this.discards,
      button("Add a row", () => this.reshape(this.cells.length + 1, this.width)),
      button("Add a column", () => this.reshape(this.cells.length, this.width + 1)),
      button("Delete the row", () => this.deleteRow()),
      button("Clear", () => this.clear()));
    this.table = make("table", { ariaLabel: this.holder.dataset.name });
    this.table.oninput = ({ target }) => this.typed(target);
    this.table.onkeydown = (event) => this.step(event);
    this.table.onpaste = (event) => this.paste(event);
    this.table.addEventListener("focusin", ({ target }) => this.entered(target));
    this.pager = make("div", { className: "line pager" });
    this.said = make("p", { className: "hint", id: "cell-message" });
    const help = "Type in a cell, or paste a range from Excel at it. Arrow keys move between cells.";
    this.help = [sheet.note, sheet.whole ? help : ""].join(" ");
    this.holder.replaceChildren(sheet.whole ? tools : "", make("div", { className: "cells" }, this.table), this.said, this.pager);
    this.holder.ariaBusy = null;
    this.showMarks();
  }

  showMarks() {
    this.marks = this.holder.dataset.marks;
    this.marked = new Map();
    const { cells, header } = this.sheet;
    for (const mark of this.moved ? [] : JSON.parse(this.marks).reverse()) {
      const column = mark.column ? (cells[header] ?? []).findIndex((name) => name.trim() === mark.column) : -1;
      const rows = mark.rows.length ? mark.rows.map((row) => row - 1) : column < 0 ? [] : [header];
      for (const row of rows) {
        for (const at of column < 0 ? (cells[row] ?? []).keys() : [column]) this.marked.set(`${row} ${at}`, mark);
      }
    }
    const [wrong] = [...this.marked].filter(([, mark]) => mark.kind === "error").slice(-1);
    if (wrong && !this.edited) this.at = wrong[0].split(" ").map(Number);
    this.draw(this.table.contains(document.activeElement));
    if (wrong && !this.edited) this.input(...this.at)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  draw(focus) {
    const size = this.pageRows, count = this.cells.length;
    this.at = [Math.max(Math.min(this.at[0], count - 1), 0), Math.max(Math.min(this.at[1], this.width - 1), 0)];
    this.first = Math.floor(this.at[0] / size) * size;
    const rows = [...this.cells.keys()].slice(this.first, this.first + size);
    if (this.first > this.sheet.header) rows.unshift(this.sheet.header);
    this.sizes = (this.cells[0] ?? []).map((_, at) => Math.min(Math.max(4, ...rows.map((row) => this.cells[row][at].length)), 32));
    this.table.replaceChildren(...rows.map((row) => make("tr", { className: row === this.sheet.header ? "header" : "" },
      make("th", { scope: "row" }, `${row + 1}`), ...this.cells[row].map((_, at) => this.cell(row, at)))));
    const turn = (text, by) => make("button", {
      type: "button",
      disabled: this.first + by < 0 || this.first + by >= count,
      onclick: () => this.go(this.first + by, this.at[1]),
    }, text);
    const where = `Rows ${this.first + 1} to ${Math.min(this.first + size, count)} of ${count}`;
    this.pager.replaceChildren(...(count > size ? [turn("Earlier", -size), where, turn("Later", size)] : []));
    this.touch(this.edited);
    this.say();
    if (focus) this.input(...this.at)?.focus();
  }

  cell(row, column) {
    const mark = this.marked.get(`${row} ${column}`);
    const input = make("input", {
      id: `cell-${row + 1}-${column + 1}`,
      value: this.cells[row][column],
      readOnly: !this.sheet.whole,
      spellcheck: false,
      autocomplete: "off",
      tabIndex: row === this.at[0] && column === this.at[1] ? 0 : -1,
      ariaLabel: `Row ${row + 1}, ${this.cells[this.sheet.header]?.[column] || `column ${column + 1}`}`,
      ariaInvalid: mark?.kind === "error" ? "true" : null,
      title: mark?.text ?? "",
      className: mark?.kind ?? "",
      place: [row, column],
    });
    input.classList.toggle("changed", input.value !== (this.sheet.cells[row]?.[column] ?? "") && !this.moved);
    input.style.width = `${this.sizes[column] + 3}ch`;
    return make("td", {}, input);
  }

  input(row, column) { return this.table.querySelector(`#cell-${row + 1}-${column + 1}`); }

  say() {
    const mark = this.marked.get(this.at.join(" "));
    this.said.textContent = mark?.text ?? this.help;
    this.said.className = mark ? `alert ${mark.kind === "error" ? "fail" : "warn"}` : "hint";
  }

  touch(edited) {
    this.edited = edited;
    this.applies.disabled = this.discards.disabled = !edited;
  }

  entered(input) {
    const before = this.input(...this.at);
    if (before) before.tabIndex = -1;
    [this.at, input.tabIndex] = [input.place, 0];
    input.select();
    this.say();
  }

  typed(input) {
    this.cells[input.place[0]][input.place[1]] = input.value;
    input.classList.add("changed");
    this.touch(true);
  }

  go(row, column) {
    if (row < 0 || column < 0 || row >= this.cells.length || column >= this.width) return;
    if (this.input(row, column)) return this.input(row, column).focus();
    this.at = [row, column];
    this.draw(true);
  }

  step(event) {
    const { place: [row, column], selectionStart: start, selectionEnd: end, value } = event.target;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) return this.send();
    const moves = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0] };
    if (start === 0) moves.ArrowLeft = [0, -1];
    if (end === value.length) moves.ArrowRight = [0, 1];
    if (!moves[event.key] || event.shiftKey) return;
    event.preventDefault();
    this.go(row + moves[event.key][0], column + moves[event.key][1]);
  }

  paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n\r]/.test(text) || !this.sheet.whole) return;
    event.preventDefault();
    const [top, left] = event.target.place, rows = pastedCells(text);
    const widest = rows.reduce((most, row) => Math.max(most, row.length), 0);
    this.grow(top + rows.length, left + widest);
    rows.forEach((row, at) => this.cells[top + at].splice(left, row.length, ...row));
    this.edited = true;
    this.draw(true);
  }

  grow(rows, columns) {
    const width = Math.max(columns, this.width);
    while (this.cells.length < rows) this.cells.push([]);
    for (const row of this.cells) while (row.length < width) row.push("");
  }

  reshape(rows, columns) {
    this.at = rows > this.cells.length ? [rows - 1, 0] : [this.sheet.header, columns - 1];
    this.grow(rows, Math.max(columns, 1));
    this.draw(true);
  }

  deleteRow() {
    if (this.cells.length > 1) this.cells.splice(this.at[0], 1);
    this.rearranged();
  }

  clear() {
    [this.cells, this.at] = [[[""]], [0, 0]];
    this.rearranged();
  }

  // The marks of the last reading no longer point at the right rows.
  rearranged() {
    this.edited = this.moved = true;
    this.marked.clear();
    this.draw(true);
  }

  async send() {
    if (!this.edited) return;
    const page = await this.apply(this.cells);
    if (page && !page.refused) this.touch(false);
  }
}
