// The lists beside the map. A row is replaced only when it changes, so the keyboard keeps its place.
const MOST_LISTED = 200;

/** @param {number | null} seconds */
function clock(seconds) {
  const whole = Math.max(Math.round(seconds ?? 0), 0);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** @param {HTMLElement} element @param {string} text */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {string} id @param {(row: HTMLElement, item: any) => void} fill @returns {(items: any[]) => void} */
function listOf(id, fill) {
  const rows = keeper((item) => {
    const row = document.createElement("li");
    fill(row, item);
    return row;
  }, (row) => row.remove());
  return (items) => rows(items.map((item) => [JSON.stringify(item), item])).forEach((row, index) => {
    if (byId(id).children[index] !== row) byId(id).insertBefore(row, byId(id).children[index] ?? null);
  });
}

/** @param {HTMLElement} row @param {string} text @param {() => void} action */
const addButton = (row, text, action) => Object.assign(add(row, "button", { type: "button" }, text), { onclick: action });

const showAlerts = listOf("alerts", (row, { kind, text, withdraw }) => {
  add(set(row, { class: kind }), "span", {}, text);
  if (withdraw) addButton(row, "Withdraw", () => ask("Withdraw this find?", "Withdraw", () => send({ withdraw: { found: withdraw } })));
});

const showCommands = listOf("commands", (row, { title, time, taken, answer, has, lacks }) => {
  add(row, "time", {}, `${clock(time)} `);
  add(row, "b", {}, title);
  add(row, "span", { class: `badge ${taken ? "good" : taken === null ? "poor" : "bad"}` }, taken ? "taken" : taken === null ? "waiting" : "not taken");
  if (answer !== "taken") add(row, "p", {}, answer.replace(/^(not )?taken[:;] /, ""));
  if (has.length) add(row, "p", { class: "has" }, `Have it: ${has.join(", ")}`);
  if (lacks.length) add(row, "p", { class: "lacks" }, `Not yet: ${lacks.join(", ")}`);
});

const showEvents = listOf("events", (row, { time, topic, text }) => {
  add(row, "time", {}, clock(time));
  add(row, "span", { style: `color: ${MARKS[topic] ?? "inherit"}` }, text);
});

const showChangeable = listOf("changeable", (row, { target, zone }) => {
  add(row, "span", {}, target?.id ?? `zone at [${zone.at.map(Math.round).join(", ")}]`);
  addButton(row, target ? "Cancel" : "Withdraw", () => (target ? cancelTarget(target) : withdrawZone(zone)));
});

/** The word on its badge, and how good that is. @param {any} vehicle @param {boolean} hasBegun */
function verdictOn({ contact, problem, state }, hasBegun) {
  if (contact !== "heard") return [contact, contact === "lost" ? "bad" : "poor"];
  if (problem) return [hasBegun ? "fault" : "not ready", "bad"];
  if (["low", "diverting", "forced", "down"].includes(state)) return [state, "bad"];
  return hasBegun ? [state, state === "flying" ? "good" : ""] : ["ready", "good"];
}

/** @param {{x: number, y: number, lat?: number, lon?: number}} place */
const placeText = ({ x, y, lat, lon }) => (lat === undefined ? `[${x.toFixed(0)}, ${y.toFixed(0)}]` : `${lat.toFixed(6)}, ${lon?.toFixed(6)}`);

/** @param {{id: string, colour: string}} vehicle @returns {(now: any, time: number | null) => void} */
function cardOf({ id, colour }) {
  const card = add(byId("vehicles"), "li", { style: `border-left-color: ${colour}` }), body = add(card, "div");
  add(body, "b", {}, id);
  const badge = add(body, "span"), figures = add(body, "p");
  const meter = add(figures, "meter", { low: 0.2, high: 0.35, optimum: 1, "aria-label": "Battery" }), numbers = add(figures, "span");
  const where = add(body, "p"), notes = add(body, "p", { class: "notes" }), button = addButton(card, "", () => {});
  return (now, time) => {
    const [word, quality] = verdictOn(now, time !== null), isLost = now.contact === "lost";
    write(set(badge, { class: `badge ${quality}`, title: now.doing }), word);
    Object.assign(meter, { value: now.energy ?? 0, hidden: now.energy === null });
    write(numbers, now.energy === null ? "never heard" : `${Math.round(100 * now.energy)}% · ${Math.round(now.height)} m up · heard ${now.silent_for.toFixed(0)} s ago`);
    const plan = now.expected ? `\nby plan at ${placeText(now.expected)}, due back at ${clock(now.due)}` : "";
    write(where, now.energy === null && !isLost ? plan.trim() : `${now.contact === "heard" ? "" : "last at "}${placeText(now)}${plan}`);
    write(notes, [now.problem, ...now.cautions].filter(Boolean).join("\n"));
    write(set(button, { "aria-label": `Declare ${id} ${isLost ? "back" : "lost"}` }), isLost ? "Back…" : "Lost…");
    button.hidden = time === null;
    button.onclick = () => isLost
      ? ask(`Declare ${id} back? It will be given work again.`, "It is back", () => send({ back: id }))
      : ask(`Declare ${id} lost? The others will take over its work.`, "It is lost", () => send({ lost: id }));
  };
}
