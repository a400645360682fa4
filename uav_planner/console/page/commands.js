// What the operator can do: asking, picking places on the map, and sending.
const TOKEN = new URLSearchParams(location.search).get("token") ?? "";
const withToken = (/** @type {string} */ path) => `${path}?token=${encodeURIComponent(TOKEN)}`;

/** @param {string} path @param {RequestInit} options */
const request = (path, options = {}) => fetch(path, { ...options, headers: { Authorization: `Bearer ${TOKEN}` }, signal: AbortSignal.timeout(6000) });

let toastTimer = 0;
/** @param {string} text @param {boolean} isRefused */
function toast(text, isRefused) {
  Object.assign(byId("toast"), { textContent: text, hidden: false, className: isRefused ? "refused" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), isRefused ? 9000 : 4000);
}

/** @param {object} command in the form of a world's event */
async function send(command) {
  try {
    const answer = await (await request("command", { method: "POST", body: JSON.stringify(command) })).json();
    toast(answer.error ?? `${answer.title}: ${answer.answer}`, !answer.taken);
  } catch {
    toast("The console does not answer, so the command may not have been sent.", true);
  }
}

/**
 * Calls back with the answers if the operator agrees. With no fields, Enter declines.
 * @param {string} text @param {string} verb @param {(answers: string[]) => void} onDone
 * @param {[string, Record<string, string | number>][]} fields
 */
function ask(text, verb, onDone, fields = []) {
  const dialog = byId("question");
  byId("question-text").textContent = text;
  byId("yes").textContent = verb;
  byId("answers").replaceChildren();
  const inputs = fields.map(([label, attributes]) => add(add(byId("answers"), "label", {}, label), "input", attributes));
  dialog.returnValue = "";
  dialog.onclose = () => dialog.returnValue === "yes" && onDone(inputs.map((input) => input.value));
  dialog.showModal();
  (inputs[0] ?? byId("no")).focus();
}

const NUMBER = { type: "number", step: "any", min: 0 };
const cancelTarget = (/** @type {Target} */ { id }) => ask(`Cancel the target ${id}?`, "Cancel it", () => send({ cancel: [id] }));
const withdrawZone = (/** @type {Zone} */ { at, also }) =>
  ask(`Withdraw this zone, and let the team fly there?${also ? `\n\nThat ALSO withdraws ${also} more that it lies in.` : ""}`, "Withdraw", () => send({ withdraw: { obstacle: at } }));

/** Takes places from taps on the map, or from its middle when Enter is pressed. */
class Picker {
  /** @param {MissionMap} view */
  constructor(view) {
    this.view = view;
    this.sketch = L.polygon([], { color: RED, dashArray: "4 4", weight: 2, interactive: false }).addTo(view.map);
    this.corners = L.layerGroup().addTo(view.map);
    /** @type {{button: string, least: number, onDone: (places: Place[]) => void, places: Place[]} | null} */
    this.tool = null;
    view.map.on("click", (event) => this.take(event.latlng));
    view.map.on("keypress", (event) => {
      if (event.originalEvent.key !== "Enter") return;
      event.originalEvent.preventDefault();
      this.take(view.map.getCenter());
    });
    addEventListener("keydown", (event) => event.key === "Escape" && this.end());
    byId("abandon").onclick = () => this.end();
    byId("finish").onclick = () => this.finish();
  }

  /** @param {string} button @param {string} hint @param {number} least @param {(places: Place[]) => void} onDone */
  offer(button, hint, least, onDone) {
    byId(button).onclick = () => {
      this.end();
      this.tool = { button, least, onDone, places: [] };
      byId("hint-text").textContent = `${hint}, or move the map and press Enter.`;
      this.show();
      byId("map").focus();
    };
  }

  show() {
    const tool = this.tool, corners = (tool?.places ?? []).map(this.view.plane.toMap);
    byId("hint").hidden = byId("crosshair").hidden = !tool;
    Object.assign(byId("finish"), { hidden: !tool || tool.least === 1, disabled: corners.length < (tool?.least ?? 0) });
    byId("map").classList.toggle("picking", Boolean(tool));
    for (const button of byId("tools").querySelectorAll("button")) button.ariaPressed = button.id === tool?.button ? "true" : null;
    this.view.map.doubleClickZoom[tool ? "disable" : "enable"]();
    this.sketch.setLatLngs(corners);
    this.corners.clearLayers();
    for (const corner of corners) L.circleMarker(corner, { radius: 3, color: RED, interactive: false }).addTo(this.corners);
  }

  /** @param {L.LatLng} at */
  take(at) {
    this.tool?.places.push(this.view.plane.toPlace(at));
    if (this.tool?.least === 1) this.finish();
    else this.show();
  }

  finish() {
    const tool = this.tool;
    this.end();
    tool?.onDone(tool.places);
  }

  end() {
    this.tool = null;
    this.show();
  }
}

/** @param {Picker} picker @param {() => any} latest the state */
function wireCommands(picker, latest) {
  byId("start").onclick = () => {
    const unready = latest().vehicles.filter((one) => one.contact !== "heard" || one.problem).map((one) => one.id);
    const warning = unready.length ? `\n\nNot ready, or not heard: ${unready.join(", ")}.` : "";
    ask(`Is everyone clear of the aircraft? Those on the ground will take off.${warning}`, "Start", () => send({ start: true }));
  };
  byId("pause").onclick = () => send({ pause: true });
  byId("resume").onclick = () => send({ pause: false });
  byId("recall").onclick = () => send({ recall: true });
  byId("add-target").hidden = !data.has_targets;
  picker.offer("add-target", "Tap where the target is", 1, ([at]) =>
    ask("Add a target here.", "Add", ([id]) => send({ add: [{ id, at }] }), [["Name", { value: `added-${Date.now().toString(36).slice(-4)}`, required: "" }]]));
  picker.offer("draw-zone", "Tap each corner of the zone", 3, (polygon) => send({ zone: { polygon } }));
  picker.offer("report-find", "Tap where the find is", 1, ([found]) =>
    ask(data.kind === "search" ? "Report a find here? That ends the search until it is withdrawn." : "Report a find here?", "Report", () => send({ found })));
  byId("report-wind").onclick = () =>
    ask(`The team plans for: ${latest().wind}.`, "Report", ([from, speed, gust]) => send({ wind: { from, speed, gust: gust || 0 } }),
      [["From (degrees)", { ...NUMBER, max: 360, required: "" }], ["Speed (m/s)", { ...NUMBER, required: "" }], ["Gusts on top (m/s)", NUMBER]]);
  byId("downloads").hidden = !data.origin;
  for (const link of byId("downloads").querySelectorAll("a")) set(link, { href: withToken(`mission.${link.textContent}`), download: `mission.${link.textContent}` });
}
