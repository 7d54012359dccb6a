// Showing a replay: the modes over time, and the summary.

import { asText, chartIn, COLOURS } from "../chart.js";
import { fetchModes, modeName } from "../choices.js";
import { byId, caution, counted, fixed, html, table } from "../dom.js";

const OUTAGES = { security: "a relay could decode", weak_channel: "the channel is too weak", search_limit: "the search ran out of steps" };
const GAPS = {
  unknown_sr: "a link from the source is missing",
  unknown_rd: "a link to the destination is missing",
  unknown_mean_sr: "a mean is missing",
  invalid_value: "a value is unreadable",
  malformed_row: "the row is malformed",
  conflicting_rows: "its rows conflict",
};
const MOST_MARKERS = 5000;

const drawChart = chartIn(byId("replay-chart"));
let replays = 0;

const because = (reason) => `Not sent: ${OUTAGES[reason] ?? GAPS[reason] ?? reason}`;

/** Put a message in the place of the replay. */
export function say(message) {
  byId("replay-status").textContent = message;
  byId("replayed").hidden = true;
}

function drawModes(decisions, { id }, numModes) {
  const times = decisions.map((frame) => (frame.frame_id?.trim() ? +frame.frame_id : NaN));
  const isTimed = id && times.every((time, i) => Number.isFinite(time) && !(time <= times[i - 1]));
  const hover = ({ frame, frame_id: name, line, tm, reason, note }) =>
    [`${name ?? `Frame ${frame}`}, line ${line}`, tm ? `Mode ${tm}` : because(reason), note].filter(Boolean).map(asText).join("<br>");
  const placed = (frames, y) => ({ x: frames.map(({ frame }) => (isTimed ? times[frame] : frame)), y: frames.map(y), text: frames.map(hover) });
  const isGap = (frame) => frame.reason in GAPS;
  const gaps = decisions.filter(isGap);
  const stride = Math.ceil(gaps.length / MOST_MARKERS);
  const modes = {
    ...placed(decisions, (frame) => (isGap(frame) ? null : frame.tm)),
    mode: decisions.length > MOST_MARKERS ? "lines" : "lines+markers",
    line: { color: COLOURS[0], width: 1.5, shape: "hvh" },
    marker: { size: decisions.length > 200 ? 2 : 5 },
  };
  const missing = { ...placed(gaps.filter((_, i) => i % stride === 0), () => 0), mode: "markers", marker: { color: COLOURS[1], size: 6 } };
  return drawChart(
    [{ name: "Mode", traces: [modes] }, ...(gaps.length ? [{ name: "Not sent, for want of data", traces: [missing] }] : [])],
    { title: isTimed ? id : "Frame", type: "linear", exponentformat: "none" },
    { title: "Mode (0 sends nothing)", range: [-0.4, numModes + 0.4], tick0: 0, dtick: Math.ceil(numModes / 10) },
    ++replays);
}

function summaryTable(summary, modes) {
  const row = (outcome, count) => [outcome, count.toLocaleString("en"), `${fixed((100 * count) / summary.frames, 1)}%`];
  return table({ Outcome: "wrap", Frames: "number", Share: "number" }, [
    ...modes.filter(({ tm }) => summary.tm_counts[tm]).map((mode) => row(`Mode ${mode.tm} · ${modeName(mode)}`, summary.tm_counts[mode.tm])).reverse(),
    ...Object.entries(summary.not_transmitted).map(([reason, count]) => row(because(reason), count)),
  ]);
}

export async function showReplay({ decisions, summary }, query, signal) {
  const { modes } = await fetchModes(JSON.parse(query.settings));
  if (signal.aborted) return;
  const { sd, sr } = summary.incomplete_frames;
  byId("replay-status").replaceChildren(
    html("strong", {}, `${summary.transmitted.toLocaleString("en")} of ${counted(summary.frames, "frame")} sent, ${fixed(summary.spectral_efficiency)} bit/s/Hz on average. `),
    `${summary.scheme} checked each chosen relay in the first slot. Not checked: overhearing, eavesdroppers and collusion.`);
  byId("replay-cautions").replaceChildren(...[
    sr && query.unknown_sr && `In ${counted(sr, "frame")}, a relay's link from the source is assumed to be at most ${query.assumed_sr_db} dB. Their security rests on that.`,
    sd && `In ${counted(sd, "frame")}, the direct link is missing and is assumed to give no help.`,
    ...new Set(modes.filter(({ tm }) => summary.tm_counts[tm]).map((mode) => mode.note && mode.security_basis !== "bound" && `Mode ${mode.tm}: ${mode.note}`)),
    ...summary.warnings,
    !decisions && "The trace is too long to chart here. The download has every decision.",
  ].filter(Boolean).map(caution));
  byId("replay-summary").replaceChildren(summaryTable(summary, modes));
  byId("replayed").hidden = false;
  byId("replay-chart").hidden = !decisions;
  if (decisions) await drawModes(decisions, query, modes.length);
}
