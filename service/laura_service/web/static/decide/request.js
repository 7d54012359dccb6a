// From the form to the body of /decide, and from that body's faults back to the form.

import { byId } from "../dom.js";
import { refusalOf } from "../errors.js";
import { readForm } from "../forms.js";
import { atOwnModes, withOwnModes } from "../own_modes.js";
import { readFrame, unitOfLinks } from "./frame.js";

const form = byId("decide-form");
const CONTROLS = { snr_db: "frame", rx_power_dbm: "frame", mean_se: "se", mean_re: "re" };

/**
 * A question is the `request`, the `field` of it that holds the `links`, and their `unit`.
 * `assumed` is the level that stands in for links between relays that were left empty, if any was.
 */
export function readQuestion() {
  const { unit, power_unit, margins, overhearing, assumed_rr, ...settings } = withOwnModes(readForm(form));
  const { sd, relays, eavesdroppers } = readFrame();
  const column = (link) => relays.map((relay) => relay[link]);
  // An empty link goes as empty text, which the service refuses at that very field.
  const links = { sd: sd ?? "", sr: column("sr"), rd: column("rd") };
  if (settings.scheme.startsWith("LAURA3") || !column("mean_sr").includes(null)) links.mean_sr = column("mean_sr");
  if (settings.jamming && column("dr").some((link) => link !== null)) links.dr = column("dr");
  if (eavesdroppers.length) {
    links.eavesdroppers = eavesdroppers.map(({ se, re, means }) => (means ? { mean_se: se ?? "", mean_re: re } : { se: se ?? "", re }));
  }
  let assumed;
  if (overhearing) {
    if (typeof assumed_rr === "string") throw refusalOf("assumed_rr", "Enter a number.");
    links.rr = column("rr").map((row, i) => row.map((link, j) => (i === j ? null : link ?? (assumed = assumed_rr) ?? null)));
  }
  const trusted = [...relays.keys()].filter((index) => relays[index].trusted);
  if (trusted.length) settings.trusted_relays = trusted;
  const field = unit === "dbm" ? "rx_power_dbm" : "snr_db";
  return { request: { ...settings, [field]: links }, field, links, unit: unitOfLinks(), assumed };
}

/** The body of /audit for a decision. */
export const auditOf = (request, { tm, power }) => ({ ...request, tm, power });

export const atControls = (faults) =>
  faults.map(atOwnModes).map((fault) => ({ ...fault, loc: fault.loc.map((part) => CONTROLS[part] ?? part) }));
