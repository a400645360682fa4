// The report: a mission as it was planned or flown, at any moment.
const KEYS = {
  route: "Filled dots are visited targets, and red rings unserved ones.",
  search: "The darker the ground, the likelier; the broad bands are what the sensors saw.",
  explore: "Dark dots were searched, grey ones reached and skipped, and hollow ones not reached; red rings are unserved.",
};
const WIDTH = 520, LEFT = 64, RIGHT = 12;
const flights = data.vehicles.flatMap((vehicle) => vehicle.flights.map((flight) => ({ ...flight, vehicle })));
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const end = largest([1, ...flights.map((flight) => flight.track.at(-1)[4]), ...data.events.map((event) => event.time)]);
const painters = []; // each is called with the time to show

const short = (number) => Number(number.toPrecision(3)).toString();

// The track up to a time, ending where the vehicle then is.
function flownBy(track, time) {
  const next = track.findIndex((waypoint) => waypoint[3] > time);
  if (next <= 0) return next ? track : [];
  const [before, after] = [track[next - 1], track[next]];
  const share = Math.max(time - before[4], 0) / (after[3] - before[4] || 1);
  return [...track.slice(0, next), [0, 1, 2].map((axis) => before[axis] + share * (after[axis] - before[axis]))];
}

const groundAt = ({ ground }, time) => (ground.find((point) => point[0] >= time) ?? ground.at(-1))[1];

/** @returns {Mark} */
function markOf(vehicle, time) {
  const flight = vehicle.flights.findLast((one) => one.track[0][4] <= time);
  const at = flight ? flownBy(flight.track, time).at(-1) : vehicle.start;
  const isOver = !flight || time >= flight.track.at(-1)[4], isLost = isOver && flight?.lost;
  const label = vehicle.id + (isLost ? " lost" : isOver ? "" : ` ${Math.round(at[2] - groundAt(flight, time))} m`);
  return { id: vehicle.id, at, label, look: isLost ? "lost" : "here" };
}

function drawMap() {
  const map = new MissionMap(byId("map")), unserved = new Set(data.unserved.map((item) => item.task));
  painters.push((time) => {
    const by = (moment) => moment !== null && time >= moment;
    const stateOf = ({ id, done, reached }) => (by(done) ? "done" : by(reached) ? "reached" : unserved.has(id) ? "unserved" : "open");
    map.show({
      targets: data.targets.map((target) => ({ id: target.id, at: target.at, state: stateOf(target) })),
      zones: data.zones.map((zone) => ({ ...zone, faint: !by(zone.sensed) })),
      found: data.found,
      lines: Object.fromEntries(data.vehicles.map(({ id, flights }) => {
        const tracks = flights.map((flight) => flownBy(flight.track, time));
        return [id, { route: flights.flatMap((flight) => flight.track), tracks, seen: tracks }];
      })),
    });
    const lastKnown = data.lost.filter((loss) => by(loss.time)).map(({ vehicle, x, y }) => ({ id: vehicle, at: [x, y], label: `${vehicle} last known`, look: "expected" }));
    map.showVehicles([...data.vehicles.map((vehicle) => markOf(vehicle, time)), ...lastKnown]);
  });
}

const xOf = (time) => LEFT + (time / end) * (WIDTH - LEFT - RIGHT);

function timeAxis(svg, height) {
  set(svg, { viewBox: `0 0 ${WIDTH} ${height + 18}` });
  const decade = 10 ** Math.floor(Math.log10(end / 2)), step = decade * (end / decade > 10 ? 5 : end / decade > 6 ? 2 : 1);
  for (let time = 0; time <= end; time += step) {
    add(svg, "line", { class: "axis", x1: xOf(time), x2: xOf(time), y1: 0, y2: height });
    add(svg, "text", { x: xOf(time), y: height + 13, "text-anchor": "middle" }, `${short(time)} s`);
  }
  const cursor = add(svg, "line", { class: "cursor", y1: 0, y2: height });
  painters.push((time) => set(cursor, { x1: xOf(time), x2: xOf(time) }));
}

function drawTimeline() {
  const svg = byId("timeline"), row = data.vehicles.length > 12 ? 12 : 20, height = 14 + row * data.vehicles.length;
  timeAxis(svg, height);
  data.vehicles.forEach((vehicle, index) => {
    const y = 14 + row * index;
    add(add(svg, "text", { x: 0, y: y + row / 2 + 3 }, vehicle.id.length > 10 ? `${vehicle.id.slice(0, 9)}…` : vehicle.id), "title", {}, vehicle.id);
    for (const { track } of vehicle.flights) {
      add(svg, "rect", { x: xOf(track[0][4]), y: y + 2, width: xOf(track.at(-1)[4]) - xOf(track[0][4]), height: row - 4, fill: vehicle.colour, opacity: 0.55 });
      for (const [, , , arrive, depart, task] of track) {
        if (task) add(add(svg, "rect", { x: xOf(arrive), y: y + 2, width: Math.max(xOf(depart) - xOf(arrive), 1), height: row - 4, fill: vehicle.colour }), "title", {}, task);
      }
    }
  });
  for (const event of data.events.filter((one) => one.topic in MARKS)) {
    const x = xOf(event.time), colour = MARKS[event.topic];
    add(add(svg, "path", { class: `mark ${event.topic}`, d: `M${x - 4} 1h8l-4 8zM${x} 9V${height}`, fill: colour, stroke: colour }), "title", {}, event.text);
  }
}

function drawChart(title, curves, top, unit = "") {
  if (!curves.some((curve) => curve.points.length)) return;
  add(byId("charts"), "h2", {}, title);
  const svg = byId("charts").appendChild(byId("timeline").cloneNode()), height = 110;
  svg.removeAttribute("id");
  timeAxis(set(svg, { "aria-label": title }), height);
  const most = top ?? (largest(curves.flatMap((curve) => curve.points.map((point) => point[1]))) || 1);
  const yOf = (value) => height - (value / most) * (height - 8);
  for (const value of [0, most / 2, most]) add(svg, "text", { x: LEFT - 6, y: yOf(value) + 3, "text-anchor": "end" }, short(value) + unit);
  for (const { points, colour, stepped, dashed } of curves) {
    const corners = stepped ? points.flatMap((point, index) => [[point[0], (points[index - 1] ?? point)[1]], point]) : points;
    const line = corners.map(([time, value]) => `${xOf(time)},${yOf(value)}`).join(" ");
    add(svg, "polyline", { points: line, fill: "none", stroke: colour, "stroke-width": dashed ? 1 : 1.8, "stroke-dasharray": dashed ? "4 4" : "none" });
  }
}

function drawProfile({ vehicle, track, ground, clearance }) {
  const panel = add(byId("profiles"), "div");
  add(panel, "h2", {}, `Height of ${vehicle.id}` + (clearance === null ? "" : `: at least ${clearance} m above the ground`));
  const svg = panel.appendChild(byId("timeline").cloneNode()), height = 90;
  svg.removeAttribute("id");
  timeAxis(set(svg, { class: "profile", "aria-label": `Height of ${vehicle.id}` }), height);
  const flown = track.flatMap(([, , z, arrive, depart]) => [[arrive, z], [depart, z]]).slice(1);
  const [least, most] = [smallest(ground.map((point) => point[1])), largest(flown.map((point) => point[1]))];
  const yOf = (z) => height - 4 - ((z - least) / (most - least || 1)) * (height - 12);
  const line = (points) => points.map(([time, z]) => `${xOf(time)},${yOf(z)}`).join(" ");
  for (const z of [least, most]) add(svg, "text", { x: LEFT - 6, y: yOf(z) + 3, "text-anchor": "end" }, `${Math.round(z)} m`);
  add(svg, "polygon", { points: `${xOf(ground[0][0])},${height} ${line(ground)} ${xOf(ground.at(-1)[0])},${height}`, fill: "#c9c2b2" });
  add(svg, "polyline", { points: line(flown), fill: "none", stroke: vehicle.colour, "stroke-width": 1.5 });
}

function drawCharts() {
  const metered = data.vehicles.filter((vehicle) => vehicle.energy.length);
  const energy = metered.map(({ energy, colour }) => ({ points: energy.filter(([time]) => time <= end).map(([time, share]) => [time, 100 * share]), colour }));
  const reserves = metered.map(({ reserve }) => ({ points: [[0, 100 * reserve], [end, 100 * reserve]], colour: "#d62728", dashed: true }));
  drawChart("Energy, with the reserve dashed", [...energy, ...reserves], 100, "%");
  drawChart(data.progress.title, [{ ...data.progress, colour: "#1d2430" }]);
  const prices = data.vehicles.map(({ id, colour }) => ({ points: data.prices.filter((one) => one.vehicle === id).map((one) => [one.time, one.price]), colour }));
  drawChart("Dual price, in payoff per second", prices);
}

function fillTables() {
  for (const event of data.events) {
    const row = add(byId("events"), "tr", { "data-topic": event.topic });
    add(row, "td", { style: `color: ${MARKS[event.topic] ?? "inherit"}` }, `${event.time.toFixed(1)} s`);
    add(row, "td", {}, event.text);
    row.addEventListener("click", () => show(event.time));
    painters.push((time) => row.classList.toggle("future", event.time > time));
  }
  for (const { task, reason } of data.unserved) {
    const row = add(byId("unserved"), "tr");
    [task, reason].forEach((text) => add(row, "td", {}, text));
  }
  for (const id of ["events", "unserved"]) if (!byId(id).children.length) add(add(byId(id), "tr"), "td", { style: "text-align: left" }, "None.");
}

function show(time) {
  byId("time").value = time;
  byId("clock").textContent = `${time.toFixed(1)} of ${end.toFixed(1)} s`;
  painters.forEach((paint) => paint(time));
}

function wireControls() {
  const REPLAY_SECONDS = 20, slider = set(byId("time"), { max: end });
  let timer = 0;
  function toggle() {
    clearInterval(timer);
    if (!timer && Number(slider.value) >= end) show(0);
    timer = timer ? 0 : setInterval(() => {
      show(Math.min(Number(slider.value) + end / REPLAY_SECONDS / 25, end));
      if (Number(slider.value) >= end - 1e-6) toggle();
    }, 40);
    byId("play").textContent = timer ? "Pause" : "Play";
  }
  byId("play").addEventListener("click", toggle);
  slider.addEventListener("input", () => show(Number(slider.value)));
}

byId("title").textContent = document.title = data.title;
byId("headline").textContent = data.headline.join(" ");
byId("dots").textContent = KEYS[data.kind];
drawMap();
drawTimeline();
drawCharts();
flights.filter((flight) => flight.track.some((waypoint) => waypoint[2])).forEach(drawProfile);
fillTables();
wireControls();
// A link can name the moment, as report.html#t=42.
const linked = Number(location.hash.match(/^#t=([\d.]+)$/)?.[1] ?? end);
show(Math.min(linked, end) || 0);
