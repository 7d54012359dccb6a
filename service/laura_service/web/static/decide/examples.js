// Frames to start from.

import { refusalOf } from "../errors.js";
import { readNumber } from "../forms.js";

/** As addresses. The first is the one that the page opens with. */
export const EXAMPLES = {
  "Five relays": "sd=3&sr=4,6,5,1,2&rd=20,12,18,25,9&mean_sr=1.8,1.7,1.7,1.4,1.4&num_cooperating=2",
  "More listeners": "sd=8&sr=6,4,5&rd=25,22,28&rr=,14,9&rr=15,,12&rr=8,11,&eavesdropper=0,5,8,3",
  "Jamming": "sd=10&sr=12&rd=30&listener_decoder=any&jamming=true",
  "Radios in dBm": "unit=dbm&noise_floor_dbm=-95&sd=-92&sr=-91,-89,-90&rd=-75,-83,-77"
    + "&power_unit=dbm&nominal_power_dbm=10&max_relay_power_dbm=13&power_step_db=0.5",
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
