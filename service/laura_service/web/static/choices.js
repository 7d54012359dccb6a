// The schemes, mode tables and decoders that every view offers, in words.

import { get, post, withQuery } from "./api.js";
import { html } from "./dom.js";
import { OWN, ownModesFields } from "./own_modes.js";

const TABLES = {
  "": "The server's", paper: "The paper's", "nr-table-1": "5G NR table 1", "wifi-ofdm": "802.11a/g", "dvb-s2": "DVB-S2", [OWN]: "Your own",
};
const DECODERS = { "": "As in the table", any: "Any decoder" };
const SELECTIONS = {
  best_subset: "Picks the best set of relays",
  highest_sr: "Picks the relays that hear the source best",
  highest_mean_sr: "Picks the relays that hear the source best on average",
};
const POWER_RULES = {
  adaptive: "and adapts every power to the frame",
  constant_relays: "and adapts only the source's power",
  constant: "and keeps every power constant",
};
const TARGETS = ["listener_decoder", "ber_target_relay", "ber_target_destination", "bler_target_relay", "bler_target_destination"];

/** The mode table that a request's settings give. */
export function fetchModes({ modes, ...settings }) {
  const targets = Object.fromEntries(TARGETS.map((name) => [name, settings[name]]));
  return Array.isArray(modes) ? post("modes", { modes, ...targets }) : get(withQuery("modes", { table: modes, ...targets }));
}

export const schemeLine = (scheme) => `${SELECTIONS[scheme.selection]}, ${POWER_RULES[scheme.power_rule]}.`;

/** A mode's number, and its name if it has one. */
export const modeTitle = (tm, mode) =>
  [tm, mode.name ?? [mode.modulation, mode.code_rate].filter(Boolean).join(" ")].filter(Boolean).join(" · ");

/** An answer's warnings, which come a line each. */
export const warningsOf = (answer) => answer.warning?.split("\n") ?? [];

export function offerChoices(schemes) {
  const choices = { scheme: Object.fromEntries(schemes.map(({ name }) => [name, name])), modes: TABLES, listener_decoder: DECODERS };
  for (const [field, options] of Object.entries(choices)) {
    for (const select of document.querySelectorAll(`select[name="${field}"], select[name="settings.${field}"]`)) {
      select.append(...Object.entries(options).map(([value, text]) => html("option", { value }, text)));
      if (field === "modes") select.closest("label").after(ownModesFields(select));
    }
  }
}
