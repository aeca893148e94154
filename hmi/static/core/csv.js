// Downloads that a spreadsheet opens safely.

function cell(value) {
  if (typeof value === "number") return String(Number(value.toPrecision(9)));
  // An apostrophe keeps what a user typed from being run as a formula. A spreadsheet that expects
  // semicolons or tabs begins a cell after each, and heeds no quotes.
  const text = (value ?? "").replace(/(?<=^|[;\t\r\n])(?=[\s"]*[=+\-@])/g, "'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function downloadCsv(name, rows) {
  const text = rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
