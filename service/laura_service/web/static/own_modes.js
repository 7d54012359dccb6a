// A mode table of one's own: the JSON that `laura modes import` prints, pasted or loaded from its file.

import { html } from "./dom.js";
import { refusalOf } from "./errors.js";

export const OWN = "own";

/** PowerShell writes UTF-16. */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return new TextDecoder({ 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8").decode(bytes);
}

/** The controls that appear while a form's choice of tables is `OWN`. */
export function ownModesFields(select) {
  const text = html("textarea", { name: "own_modes", rows: 4, "data-text": "", spellcheck: "false", placeholder: '{"modes": […]}' });
  const load = async ({ target }) => {
    if (!target.files.length) return;
    text.value = await textOf(target.files[0]);
    target.value = "";
    select.form.dispatchEvent(new Event("input"));
  };
  return html("div", { class: "wide stack tight", "data-when": `${select.name}=${OWN}`, hidden: true },
    html("label", {}, "Your modes (JSON)", text),
    html("label", {}, "Or load the file that laura modes import wrote", html("input", { type: "file", change: load })));
}

/** Settings as a form gives them, with the table in the place of `OWN`. */
export function withOwnModes({ own_modes: text, ...settings }) {
  if (settings.modes !== OWN) return settings;
  let table;
  try {
    table = JSON.parse(text ?? "");
  } catch (error) {
    throw refusalOf("own_modes", text ? `This is no valid JSON. ${error.message}` : "Paste a mode table, or load its file.");
  }
  const modes = Array.isArray(table) ? table : table?.modes;
  if (!Array.isArray(modes)) throw refusalOf("own_modes", 'Give a list of modes, or an object that has one under "modes".');
  return { ...settings, modes };
}

/** A fault within one of the modes belongs beside their text, with its path. */
export function atOwnModes(fault) {
  const path = fault.loc.slice(fault.loc.indexOf("modes"));
  return path[0] === "modes" && path.length > 1 ? { loc: ["form", "own_modes"], msg: `${path.join(".")}: ${fault.msg}` } : fault;
}
