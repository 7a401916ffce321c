// The alerts at the top of every page. The first few are shown, and the rest are counted.

import { $, clockTime, fillList, plural, setText } from "../common/dom.js";
import { remedyButtons } from "./commands.js";
import { watchLink } from "./fleet.js";

const narrow = matchMedia("(max-width: 760px)");
let present = [];
let unfolded = false;

export const fault = (text, more = {}) => ({ text, level: "fault", remedies: [], robot: null, task: null, ...more });

function alertRow(alert) {
  const { robot, task, device, remedies, text, since, level } = alert;
  return {
    key: JSON.stringify(remedies.length ? [robot, task, device, remedies] : text),
    title: text,
    badge: since ? `since ${clockTime(since)}` : "",
    kind: level,
    link: since && level !== "notice" && !remedies.includes("confirm") && watchLink({ at: since, robot }),
    buttons: remedyButtons(remedies, alert),
  };
}

export function showAlerts(alerts = present) {
  present = alerts;
  const rest = alerts.length - (narrow.matches ? 2 : 3);
  unfolded &&= rest > 0;
  fillList($("alerts"), (unfolded || rest <= 0 ? alerts : alerts.slice(0, -rest)).map(alertRow));
  $("more-alerts").hidden = rest <= 0;
  const count = rest === 1 ? "1 more alert" : `${rest} more alerts`;
  setText($("more-alerts"), unfolded ? `Fold ${plural(alerts.length, "alert")}` : count);
  $("alerts").classList.toggle("unfolded", unfolded);
}

$("more-alerts").onclick = () => {
  unfolded = !unfolded;
  showAlerts();
};
