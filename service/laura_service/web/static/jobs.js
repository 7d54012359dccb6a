// Watching a job, and the list of earlier ones.

import { get, send } from "./api.js";
import { byId, html, table } from "./dom.js";
import { showResult } from "./results.js";

const POLL_MS = 600;
const FORMATS = { csv: "CSV", json: "JSON", mat: "MATLAB", png: "PNG", svg: "SVG" };

let current;
let turn = 0;
let listed;

const pathOf = (id) => `evaluations/${encodeURIComponent(id)}`;
const isActive = (job) => ["queued", "running"].includes(job.status);
const when = (job) => new Date(job.created_at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

function say(message, kind = "muted") {
  Object.assign(byId("job-status"), { textContent: message, className: kind });
}

const reporting = (action) => (...inputs) => action(...inputs).catch((error) => say(error.message, "error"));

/** Show a job, or with no id only the list, and keep both current while anything runs. */
export async function openJob(id = current) {
  const mine = ++turn;
  if (id !== current) showResult(null);
  current = id;
  let [busy, settled] = [true, !id];
  while (busy && mine === turn && !byId("evaluate").hidden) {
    try {
      const { evaluations } = await get("evaluations");
      showList(evaluations);
      settled ||= await refresh(id, mine);
      busy = !settled || evaluations.some(isActive);
    } catch (error) {
      if (mine === turn) say(error.message, "error");
      busy = [0, 429, 503].includes(error.status);
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

/** Returns whether the job has ended. */
async function refresh(id, mine) {
  const job = await get(pathOf(id));
  const result = await get(`${pathOf(id)}/result`);
  if (mine !== turn) return true;
  const status = {
    queued: "Waiting for its turn.",
    running: `Running: ${Math.floor(100 * job.progress)}%.`,
    done: "Done.",
    cancelled: "Cancelled. These are the results so far.",
    failed: "Failed.",
  }[job.status];
  const insecure = result.settings.enforce_security ? "" : " Security is off.";
  say(`${status} ${job.error ?? `${job.num_points} points, seed ${result.seed}.`}${insecure}`, job.error ? "error" : "muted");
  byId("running").hidden = !isActive(job);
  byId("progress").value = job.progress;
  showResult(result);
  return !isActive(job);
}

function showList(jobs) {
  const state = JSON.stringify([current, jobs.map((job) => [job.id, job.status])]);
  if (state === listed) return; // Redrawing would take the keyboard's focus away.
  listed = state;
  const row = (job) => [
    html("a", { href: `#evaluate/${job.id}` }, when(job)),
    job.schemes.join(", "),
    job.num_points,
    html("span", { class: `badge ${job.status}` }, job.status),
    !isActive(job) && html("button", { type: "button", class: "quiet", click: () => remove(job) }, "Remove"),
  ];
  const columns = { Started: "", Schemes: "wrap", Points: "number", Status: "", "": "number" };
  byId("jobs").replaceChildren(
    jobs.length ? table(columns, jobs.map(row), (i) => jobs[i].id === current) : html("p", { class: "muted" }, "None yet."));
}

const remove = reporting(async (job) => {
  if (!confirm(`Remove the sweep of ${when(job)} and its results?`)) return;
  await send(pathOf(job.id), { method: "DELETE" });
  if (job.id === current) {
    current = undefined;
    history.replaceState(null, "", "#evaluate");
    showResult(null);
    say("Removed.");
  }
  openJob();
});

const download = reporting(async (format) => {
  const file = await (await send(`${pathOf(current)}/result?format=${format}`)).blob();
  const link = html("a", { href: URL.createObjectURL(file), download: `laura-${current}.${format}` });
  link.click();
  URL.revokeObjectURL(link.href);
});

byId("downloads").append(
  ...Object.entries(FORMATS).map(([format, name]) => html("button", { type: "button", click: () => download(format) }, name)));
byId("cancel").addEventListener("click", reporting(async () => {
  byId("running").hidden = true;
  await send(`${pathOf(current)}?only_cancel=true`, { method: "DELETE" });
  openJob();
}));
