// What the page may claim of a decision. This is the one place that can make the badge green.

import { isInDoubt } from "../choices.js";
import { counted, listed } from "../dom.js";

function threatsOf({ request, links, decision }) {
  const byMeans = links.eavesdroppers?.some((each) => "mean_se" in each);
  const names = {
    first_slot: `${request.trusted_relays ? "untrusted " : ""}relays in the first slot`,
    overhearing: "overhearing",
    eavesdroppers: counted(links.eavesdroppers?.length ?? 0, "eavesdropper") + (byMeans ? ` (leak probability ${request.leak_probability})` : ""),
    collusion: `any ${request.colluding} colluding`,
  };
  return listed(decision.secure_against.map((threat) => names[threat] ?? threat));
}

/** The badge's kind and text. */
export function claimOf(answer) {
  const { decision, audit, modes, assumed, unit } = answer;
  if (decision.warning) return ["bad", "Check the unit"];
  if (decision.outage) return ["", "Send nothing"];
  if (!decision.enforce_security) return ["bad", "Security is off"];
  if (!audit.secure) return ["bad", "Not secure: the audit finds a leak"];
  if (!audit.listeners.length) return ["", "No listener was checked"];
  if (isInDoubt(modes.modes[decision.tm - 1])) return ["doubt", "This mode's secure limit is in doubt"];
  if (assumed != null) return ["doubt", `Secure only if the assumed links are at most ${assumed} ${unit}`];
  return ["good", `Secure against ${threatsOf(answer)}`];
}

/** Where the claim ends. */
export function scopeOf(answer) {
  const { request, decision, assumed } = answer;
  if (decision.outage) return "";
  if (!decision.enforce_security) return "This is the insecure baseline: any listener may decode.";
  const open = [...decision.not_checked];
  if (decision.security_basis !== "bound") open.push("better decoders");
  return [
    assumed != null && `Checked: ${threatsOf(answer)}.`,
    open.length > 0 && `Not checked: ${listed(open)}.`,
    request.trusted_relays && `Trusted, and free to decode: ${listed(request.trusted_relays.map((relay) => `relay ${relay}`))}.`,
  ].filter(Boolean).join(" ");
}
