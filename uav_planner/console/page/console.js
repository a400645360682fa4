// The live page: it asks for the state four times a second, and for the map's lines when they have changed.
const POLL = 250, LINES_EVERY = 1000;
/** @type {any} */
let state = null;

const view = new MissionMap(byId("map"), ({ target, zone }) => {
  if (picker.tool) return;
  if (target?.state === "open") cancelTarget(target);
  if (zone) withdrawZone(zone);
});
const picker = new Picker(view), cards = data.fleet.map(cardOf);

/** @returns {Mark} */
function markOf({ id, x, y, height, airborne, contact, expected }) {
  const note = contact === "heard" ? (airborne ? ` ${Math.round(height)} m` : "") : contact === "lost" ? " lost" : "";
  const look = contact === "heard" ? "here" : contact === "lost" ? "lost" : "silent";
  return { id, at: [x, y], label: id + note, look, expected: expected && [expected.x, expected.y] };
}

function statusText() {
  if (state.time === null) return state.recalled ? "recalled before the start" : "before take-off";
  const phase = state.over ? "all have landed" : state.paused ? "paused" : `${state.recalled ? "recalled · " : ""}${clock(state.time_left)} left`;
  return `${clock(state.time)} · ${state.progress.text} · ${phase}`;
}

function showState() {
  const heard = state.vehicles.filter((one) => one.contact === "heard");
  const ignored = heard.length ? [] : Object.keys(state.ignored).map((cause) => ({
    kind: "trouble",
    text: cause === "foreign" ? "A team in range flies another mission, or another release" : "A team in range has another key, or none",
  }));
  write(byId("status"), statusText());
  write(byId("fleet-title"), state.time === null ? "Checklist" : "Vehicles");
  byId("progress").value = state.progress.share;
  byId("start").disabled = state.recalled || !heard.some((one) => !one.airborne);
  byId("resume").disabled = !state.paused;
  state.vehicles.forEach((vehicle, index) => cards[index](vehicle, state.time));
  showAlerts([...ignored, ...state.alerts]);
  showCommands(state.commands.toReversed());
  showEvents(state.events.toReversed());
  view.showVehicles(state.vehicles.map(markOf));
}

/** @param {string} path */
async function fetchJson(path) {
  const response = await request(path), body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

async function follow(revision = -1, drawnAt = 0) {
  try {
    state = await fetchJson("state.json");
    showState();
    if (state.revision !== revision || Date.now() - drawnAt > LINES_EVERY) {
      /** @type {Scene} */
      const scene = await fetchJson("map.json"), open = scene.targets.filter((target) => target.state === "open");
      view.show(scene);
      showChangeable([...scene.zones.map((zone) => ({ zone })), ...open.slice(0, MOST_LISTED).map((target) => ({ target }))]);
      [revision, drawnAt] = [state.revision, Date.now()];
    }
    document.body.classList.remove("offline");
  } catch (error) {
    const cause = error instanceof Error && error.name === "Error" ? error.message : "the console does not answer";
    write(byId("status"), `Not live: ${cause}. The team flies on by itself.`);
    document.body.classList.add("offline");
  }
  setTimeout(follow, POLL, revision, drawnAt);
}

if (data.tiles) {
  const { url, zooms: [minNativeZoom, maxNativeZoom] } = data.tiles;
  L.tileLayer(url.includes("://") ? url : withToken(url), { minNativeZoom, maxNativeZoom, minZoom: minNativeZoom - 2, maxZoom: 22, referrerPolicy: "origin" }).addTo(view.map);
}
byId("title").textContent = `${data.kind[0].toUpperCase()}${data.kind.slice(1)} mission`;
wireCommands(picker, () => state);
follow();
