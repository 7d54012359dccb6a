// The list of earlier sweeps, each with the settings that tell it from the others.

import { get } from "../api.js";
import { badge, byId, counted, html } from "../dom.js";
import { asTyped, fetchDefaults, pathsOf, same } from "./settings.js";

const PAGE = 8;
const PHRASES = {
  "network.num_relays": (count) => counted(count, "relay"),
  "network.relay_distance": (distances) => `relays at ${asTyped(distances)}`,
  num_cooperating: (counts) => `${asTyped(counts)} cooperating`,
  frames: (count) => counted(count, "frame"),
  method: (method) => method,
  enforce_security: () => "security off",
  jamming: () => "jamming",
  listener_decoder: () => "any decoder",
  "csi.pilots": (count) => `estimates from ${count} pilots`,
  "estimation.pilots": (count) => `bounds for ${count} pilots`,
  "threats.overhearing": () => "overhearing",
  "threats.eavesdroppers": (positions) => `eavesdroppers at ${asTyped(positions)}`,
  "threats.defend": (defend) => (defend ? "threats guarded against" : "threats ignored"),
  modes: (modes) => (Array.isArray(modes) ? `${counted(modes.length, "mode")} (table ${digest(modes)})` : modes),
};
const ALWAYS = ["num_cooperating", "threats.defend", "csi.pilots", "estimation.pilots"];

const settingsOf = new Map();
let wanted = PAGE;
let listed;

export const pathOf = (id) => `evaluations/${encodeURIComponent(id)}`;
export const isActive = (job) => ["queued", "running"].includes(job.status);
const when = (job) => new Date(job.created_at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
const digest = (value) => [...JSON.stringify(value)].reduce((sum, char) => (31 * sum + char.charCodeAt(0)) % 65521, 0).toString(16);

/** What is not the default, and where there is no default, what differs among the sweeps in view. */
function describe(paths, others, defaults) {
  const tells = ([path, value]) => ALWAYS.includes(path) || (defaults.get(path) == null
    ? others.some((other) => !same(other.get(path), value))
    : !same(value, defaults.get(path)));
  const phrase = ([path, value]) => PHRASES[path]?.(value) ?? `${path.replace(/[._]/g, " ")} ${asTyped(value)}`;
  const [start, stop, step] = ["start", "stop", "step"].map((end) => paths.get(`mean_sd_db.${end}`));
  const means = start === stop ? `${asTyped(start ?? paths.get("mean_sd_db"))} dB` : `${start} to ${stop} dB by ${step}`;
  return [means, ...[...paths].filter(([path]) => !/^(schemes|mean_sd_db|seed)/.test(path)).filter(tells).map(phrase)].join(" · ");
}

/** Returns the jobs in view. */
export async function showHistory(currentId, { remove, reload }) {
  const { evaluations } = await get(`evaluations?limit=${Math.min(wanted + 1, 1000)}`);
  const [jobs, defaults] = [evaluations.slice(0, wanted), evaluations.length && await fetchDefaults()];
  for (const { id } of jobs.filter((job) => !settingsOf.has(job.id))) {
    // One at a time, since the service limits the results that it writes at once. One that fails is listed without.
    await get(`${pathOf(id)}/result`).then(({ settings }) => settingsOf.set(id, pathsOf(settings)), () => {});
  }
  const state = JSON.stringify([currentId(), evaluations.length, jobs.map((job) => [job.id, job.status, settingsOf.has(job.id)])]);
  if (state === listed) return jobs; // Redrawing would take the keyboard's focus away.
  listed = state;

  const known = jobs.map((job) => settingsOf.get(job.id)).filter(Boolean);
  const summaries = new Map(known.map((paths) => [paths, describe(paths, known, defaults)]));
  const summary = (paths) => {
    const hasTwin = known.some((other) =>
      other !== paths && summaries.get(other) === summaries.get(paths) && same(other.get("schemes"), paths.get("schemes")));
    return summaries.get(paths) + (hasTwin && paths.has("seed") ? ` · seed ${asTyped(paths.get("seed"))}` : "");
  };
  const confirmRemoval = (job) => confirm(`Remove the sweep of ${when(job)} and its results?`) && remove(job);
  const item = (job) => html("li", { class: job.id === currentId() && "current" },
    html("div", { class: "row" },
      html("a", { href: `#evaluate/${job.id}` }, job.schemes.join(", ")),
      html("small", {}, when(job)),
      badge(job.status === "failed" ? "bad" : "", job.status),
      !isActive(job) && html("button", { type: "button", class: "quiet", click: () => confirmRemoval(job) }, "Remove")),
    settingsOf.has(job.id) && html("small", {}, summary(settingsOf.get(job.id))));
  byId("jobs").replaceChildren(...(jobs.length ? jobs.map(item) : [html("li", { class: "muted" }, "None yet.")]));
  byId("older").hidden = evaluations.length <= wanted;
  byId("older").onclick = () => {
    wanted += PAGE;
    reload();
  };
  return jobs;
}
