// The Evaluate view: from the form to a job.

import { post } from "./api.js";
import { byId, html } from "./dom.js";
import { clearErrors, readForm, showErrors } from "./forms.js";
import { openJob } from "./jobs.js";

const form = byId("sweep-form");
const COMMON = { "mean_sd_db.start": -15, "mean_sd_db.stop": 20, "mean_sd_db.step": 2.5, frames: 200000 };
const PRESETS = {
  "The paper: power rules": { schemes: ["LAURA1", "LAURA1-CPR", "LAURA1-CP"], num_cooperating: "1, 3, 5" },
  "The paper: selection rules": { schemes: ["LAURA1", "LAURA2", "LAURA2-CPR", "LAURA3-CPR"], num_cooperating: "1, 3" },
  "The paper: analysis": { schemes: ["LAURA1", "LAURA3-CPR", "LAURA1-CP"], num_cooperating: 1, method: "analytical", frames: "" },
  "The paper: relay placement": { schemes: ["LAURA1"], num_cooperating: 3, "network.relay_distance": "0.1, 0.5, 0.7, 0.9" },
};

const schemeBoxes = () => [...byId("scheme-boxes").querySelectorAll("input")];

function applyPreset() {
  const name = byId("preset").value;
  const { schemes, ...values } = { ...COMMON, ...PRESETS[name] };
  form.reset();
  clearErrors(form);
  byId("preset").value = name;
  for (const box of schemeBoxes()) box.checked = schemes.includes(box.value);
  for (const [field, value] of Object.entries(values)) form.elements[field].value = value;
}

async function start(event) {
  event.preventDefault();
  const schemes = schemeBoxes().filter((box) => box.checked).map((box) => box.value);
  try {
    const job = await post("evaluations", { schemes, ...readForm(form) });
    clearErrors(form);
    location.hash = `evaluate/${job.id}`;
    byId("job-title").scrollIntoView({ block: "nearest" });
  } catch (refusal) {
    showErrors(form, refusal.detail)?.focus();
  }
}

export function setUpEvaluate(schemes) {
  byId("scheme-boxes").append(
    ...schemes.map((scheme) => html("label", { class: "check" }, html("input", { type: "checkbox", value: scheme }), scheme)));
  byId("preset").append(...Object.keys(PRESETS).map((name) => html("option", {}, name)));
  byId("preset").addEventListener("change", applyPreset);
  form.addEventListener("submit", start);
  applyPreset();
  return openJob;
}
