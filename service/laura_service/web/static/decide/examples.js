// Frames to start from.

import { refusalOf } from "../errors.js";
import { readNumber } from "../forms.js";

/** As addresses. The first is the one that the page opens with. */
export const EXAMPLES = {
  "Five relays": "sd=3&sr=4,6,5,1,2&rd=20,12,18,25,9&mean_sr=1.8,1.7,1.7,1.4,1.4&num_cooperating=2",
  "More listeners": "sd=8&sr=6,4,5&rd=25,22,28&rr=,14,9&rr=15,,12&rr=8,11,&eavesdropper=0,5,8,3",
  "Jamming": "sd=10&sr=12&rd=30&listener_decoder=any&jamming=true",
  // The request in examples/real_radios.json.
  "Real radios": "unit=dbm&sd=-85&sr=-86,-85,-87&rd=-72,-77,-74&rr=,-88,-92&rr=-88,,-87&rr=-92,-87,"
    + "&mean_eavesdropper=-100,-100,-102,-98&noise_floor_dbm=-95,-94,-94,-93,-95&modes=nr-table-1"
    + "&estimation.pilots=256&estimation.noise_samples=4096&leak_probability=0.001&margins=links&margin_db.sd=0.5&margin_db.rd=0.5"
    + "&power_unit=dbm&nominal_power_dbm=10&total_power_dbm=20&max_source_power_dbm=17&max_relay_power_dbm=14"
    + "&min_power_dbm=-10&power_step_db=0.5",
};

/** Relay `index` of the paper's network: its mean SNRs, in dB above the direct link's. */
function paperGains(index) {
  const y = 0.1 * Math.ceil(index / 2);
  return { sr: -40 * Math.log10(Math.hypot(0.9, y)), rd: -40 * Math.log10(Math.hypot(0.1, y)) };
}

/** Fade a frame's own links afresh, in the form's unit. */
export function drawLinks(frame, { elements }) {
  const mean = readNumber(elements.mean.value);
  const floor = elements.unit.value === "dbm" ? readNumber(elements.noise_floor_dbm.value) : 0;
  if (typeof mean !== "number") throw refusalOf("mean", "Enter a number.");
  if (typeof floor !== "number") throw refusalOf("noise_floor_dbm", "To draw a frame, enter one floor for all.");
  const level = (gain) => +(floor + mean + gain).toFixed(1);
  const faded = (gain) => level(gain + 10 * Math.log10(-Math.log(1 - Math.random())));
  frame.sd = faded(0);
  frame.relays.forEach((relay, index) => {
    const gains = paperGains(index);
    Object.assign(relay, { sr: faded(gains.sr), rd: faded(gains.rd), mean_sr: level(gains.sr) });
  });
}
