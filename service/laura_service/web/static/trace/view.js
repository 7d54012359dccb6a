// The Trace view: from a dropped file to its replay.

import { send, withQuery } from "../api.js";
import { byId, reveal, saveAs } from "../dom.js";
import { checkRequired, clearErrors, faultsOf, refusalOf, showErrors } from "../errors.js";
import { applyConditions, isInUse, readForm } from "../forms.js";
import { atOwnModes, withOwnModes } from "../own_modes.js";
import { addRelay, offerNames, quoted, readRelays, showPreview } from "./columns.js";
import { say, showReplay } from "./replay.js";

const form = byId("trace-form");
const READING = ["layout", "link", "columns", "sheet", "encoding"];
const OF_ONE_FILE = ["unit", "in_dbm", "link", "columns", "sheet", "encoding", "trust_unit", "missing", "scale"];
// A longer answer is too much for a page to parse and draw.
const MOST_ANSWER_BYTES = 64 << 20;
// The settings travel in the address, and a server refuses one of more than 64 KiB.
const MOST_SETTINGS_BYTES = 60_000;

let file;
let replaying = new AbortController();
let previewing = new AbortController();

const upload = (path, parameters, signal) => send(withQuery(path, parameters), { method: "POST", body: file, signal });

function readQuery() {
  if (!file) throw refusalOf("file", "Choose a trace.");
  checkRequired(form);
  const { layout, settings: chosen, own_modes, frame, link, ...query } = readForm(form);
  const settings = JSON.stringify(withOwnModes({ ...chosen, own_modes }));
  if (withQuery("", { settings }).length > MOST_SETTINGS_BYTES) {
    throw refusalOf("own_modes", "This table is too long to send beside a trace. Thin its curves, or use laura replay.");
  }
  return { ...query, ...readRelays(), frame: frame && quoted(frame), link: link && quoted(link), settings };
}

/** The service names a setting with or without `settings`, and the relays by their two parameters. */
function atControl(fault) {
  const [place, field] = fault.loc;
  if (field === "link" && !isInUse(form.elements.link)) return { ...fault, loc: [place, "layout"] };
  if (["sr", "rd"].includes(field)) return { ...fault, loc: [place, "relays"] };
  return form.elements.namedItem(`settings.${field}`) ? { ...fault, loc: [place, "settings", field] } : fault;
}

function report(error) {
  const control = showErrors(form, faultsOf(error).map(atOwnModes).map(atControl));
  say(control ? "Correct the marked field." : error.message);
  control?.focus();
}

/** A replay on screen, or on its way, must not outlive the choices that it was made for. */
function outdate() {
  replaying.abort();
  applyConditions(form);
  if (file) say("Choose the unit and the columns, then press Replay.");
}

async function preview() {
  previewing.abort();
  const { signal } = previewing = new AbortController();
  const { link, columns, sheet, encoding } = readForm(form);
  say("Reading the file…");
  try {
    const found = await (await upload("replay/preview", { link: link && quoted(link), columns, sheet, encoding }, signal)).json();
    clearErrors(form);
    byId("trace-choices").hidden = false;
    offerNames(found);
    showPreview(found);
    outdate();
  } catch (error) {
    if (signal.aborted) return;
    showPreview(null);
    report(error);
  }
}

function take(files) {
  if (!files.length) return;
  [file] = files;
  byId("trace-file").files = files;
  byId("trace-choices").hidden = true;
  byId("trace-reading").hidden = false;
  // What was said of the last file may be wrong for this one, and a wrong unit hides a strong relay.
  for (const name of OF_ONE_FILE) form.elements[name].value = "";
  outdate();
  if (files.length === 1) return preview();
  file = undefined;
  showPreview(null);
  report(refusalOf("file", "Give one file. Several go together in a ZIP archive."));
}

async function replay(event) {
  event.preventDefault();
  if (file && byId("trace-choices").hidden) return preview();
  outdate();
  const { signal } = replaying = new AbortController();
  try {
    const query = readQuery();
    clearErrors(form);
    say("Replaying…");
    reveal(byId("replay-card"));
    const response = await upload("replay", query, signal);
    let answer;
    if (response.headers.get("Content-Length") > MOST_ANSWER_BYTES) {
      await response.body.cancel();
      const short = await upload("replay", { ...query, format: "csv" }, signal);
      answer = { summary: JSON.parse(short.headers.get("Laura-Summary")) };
      await short.body.cancel();
    } else {
      answer = await response.json();
    }
    await showReplay(answer, query, signal);
    if (!signal.aborted) reveal(byId("replay-card"));
  } catch (error) {
    if (!signal.aborted) report(error);
  }
}

async function download() {
  try {
    await saveAs(`${file.name.split(".")[0]}-decisions.csv`, await upload("replay", { ...readQuery(), format: "csv" }));
  } catch (error) {
    report(error);
  }
}

export function setUpTrace() {
  const carriesFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => carriesFiles(event) && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    location.hash = "trace";
    take(event.dataTransfer.files);
  });
  form.addEventListener("input", outdate);
  form.addEventListener("change", ({ target }) => {
    if (target.name === "layout") form.elements.link.value = "";
    if (target === byId("trace-file")) take(target.files);
    else if (file && READING.includes(target.name)) preview();
  });
  form.addEventListener("submit", replay);
  byId("add-trace-relay").addEventListener("click", () => addRelay().querySelector("select").focus());
  byId("replay-download").addEventListener("click", download);
  applyConditions(form);
  return () => {};
}
