// Choosing which of a trace's columns hold what, from the service's own reading of the file.

import { byId, html, removeButton, table } from "../dom.js";
import { refusalOf } from "../errors.js";

const form = byId("trace-form");
const rows = byId("trace-relays");
const HOPS = { sr: "from the source", rd: "to the destination" };

let names = { columns: [], keys: [], links: [] };

/** As the service reads a name in a list. */
export const quoted = (name) => (/[",]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);

function offer(select) {
  const [chosen, offered] = [select.value, names[select.dataset.names]];
  select.replaceChildren(
    html("option", { value: "" }, select.required ? "Choose" : "None"),
    ...offered.map((name) => html("option", { value: name, selected: name === chosen }, name)));
}

/** Offer what a preview holds, for the form's layout. Choices that still exist stay. */
export function offerNames({ files, links }) {
  const inAnyFile = (field) => [...new Set(files.flatMap((file) => file[field] ?? []))].filter(Boolean);
  const [columns, layout] = [inAnyFile("columns"), form.elements.layout.value];
  names = {
    columns,
    keys: layout === "lists" ? inAnyFile("list_keys") : columns,
    links: { "": columns, rows: links, files: inAnyFile("name"), lists: [...links, ...columns] }[layout],
  };
  if (!rows.children.length) addRelay();
  form.querySelectorAll("select[data-names]").forEach(offer);
}

function renumber() {
  rows.querySelectorAll("tr.relay").forEach((row, index) => {
    row.cells[0].textContent = index;
    row.querySelector("button").ariaLabel = `Remove relay ${index}`;
    for (const select of row.querySelectorAll("select")) {
      Object.assign(select, { name: `${select.dataset.hop}.${index}`, ariaLabel: `Relay ${index}, ${HOPS[select.dataset.hop]}` });
    }
  });
  form.dispatchEvent(new Event("input"));
}

export function addRelay() {
  const remove = () => {
    row.remove();
    renumber();
    byId("add-trace-relay").focus();
  };
  const row = html("tr", { class: "relay" },
    html("th", { scope: "row" }),
    Object.keys(HOPS).map((hop) => html("td", {}, html("select", { "data-names": "links", "data-hop": hop, required: true }))),
    html("td", {}, removeButton("relay", remove)));
  row.querySelectorAll("select").forEach(offer);
  rows.append(row);
  renumber();
  return row;
}

/** The parameters `sr` and `rd`. */
export function readRelays() {
  if (!rows.querySelector("tr.relay")) throw refusalOf("relays", "Add a relay.");
  const chosen = (hop) => [...rows.querySelectorAll(`[data-hop=${hop}]`)].map((select) => quoted(select.value)).join(",");
  return { sr: chosen("sr"), rd: chosen("rd") };
}

export function showPreview(preview) {
  byId("preview-card").hidden = !preview;
  const several = preview?.files.length > 1;
  const columns = (preview?.files ?? []).flatMap((file) => file.columns.map((name, column) =>
    name && [several ? `${file.name}: ${name}` : name, file.rows.map((row) => row[column] || "–").join(" · ")]));
  byId("preview").replaceChildren(table({ Column: "wrap", "First values": "wrap" }, columns.filter(Boolean)));
}
