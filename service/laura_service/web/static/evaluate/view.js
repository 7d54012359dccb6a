// The Evaluate view: from the form to a job.

import { post } from "../api.js";
import { schemeLine } from "../choices.js";
import { byId, html, reveal } from "../dom.js";
import { clearErrors, faultsOf, showErrors } from "../errors.js";
import { applyConditions } from "../forms.js";
import { atOwnModes } from "../own_modes.js";
import { openJob } from "./jobs.js";
import { fetchDefaults, readSettings, writeSettings } from "./settings.js";

const form = byId("sweep-form");
const COMMON = { mean_sd_db: Array.from({ length: 15 }, (_, i) => 2.5 * i - 15), frames: 200000 };
const THREATENED = { schemes: ["LAURA1"], num_cooperating: [1, 3], mean_sd_db: [-5, 0, 5, 10, 15, 20], frames: 5000 };
const ESTIMATED = { ...THREATENED, modes: "nr-table-1", csi: { pilots: 64 } };
const PRESETS = {
  "The paper: power rules": { ...COMMON, schemes: ["LAURA1", "LAURA1-CPR", "LAURA1-CP"], num_cooperating: [1, 3, 5] },
  "The paper: selection rules": { ...COMMON, schemes: ["LAURA1", "LAURA2", "LAURA2-CPR", "LAURA3-CPR"], num_cooperating: [1, 3] },
  "The paper: analysis": { mean_sd_db: COMMON.mean_sd_db, schemes: ["LAURA1", "LAURA3-CPR", "LAURA1-CP"], num_cooperating: 1, method: "analytical" },
  "The paper: relay placement": { ...COMMON, schemes: ["LAURA1"], num_cooperating: 3, network: { relay_distance: [0.1, 0.5, 0.7, 0.9] } },
  "Overhearing: what leaks": { ...THREATENED, threats: { overhearing: true, defend: false } },
  "Overhearing: guarded against": { ...THREATENED, threats: { overhearing: true, defend: true } },
  "Estimated SNRs: what leaks": ESTIMATED,
  "Estimated SNRs: guarded against": { ...ESTIMATED, estimation: { pilots: 64 }, leak_probability: 0.001 },
};

/** The job whose settings the form has had. */
let filledFor;

function fill(settings, preset, defaults) {
  clearErrors(form);
  writeSettings(settings, defaults);
  byId("preset").value = preset;
}

async function restore(id, settings) {
  if (id === filledFor) return;
  const defaults = await fetchDefaults();
  filledFor = id;
  fill(settings, "", defaults);
}

async function start(event) {
  event.preventDefault();
  try {
    const job = await post("evaluations", readSettings());
    clearErrors(form);
    filledFor = job.id;
    location.hash = `evaluate/${job.id}`;
    reveal(byId("results-card"));
  } catch (error) {
    showErrors(form, faultsOf(error).map(atOwnModes))?.focus();
  }
}

export function setUpEvaluate(schemes) {
  const box = (scheme) =>
    html("label", { class: "check", title: schemeLine(scheme) }, html("input", { type: "checkbox", value: scheme.name }), scheme.name);
  const applyPreset = (name) => fill(PRESETS[name], name);
  byId("scheme-boxes").append(...schemes.map(box));
  byId("preset").append(...Object.keys(PRESETS).map((name) => html("option", {}, name)));
  byId("preset").addEventListener("change", ({ target }) => applyPreset(target.value));
  byId("jobs").addEventListener("click", ({ target }) => {
    const link = target.closest("a");
    if (!link) return;
    filledFor = undefined;
    if (link.hash === location.hash) openJob(undefined, restore);
    reveal(byId("results-card"));
  });
  form.addEventListener("input", () => applyConditions(form));
  form.addEventListener("submit", start);
  applyPreset(Object.keys(PRESETS)[0]);
  return (id) => openJob(id, restore);
}
