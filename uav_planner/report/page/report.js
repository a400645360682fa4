"use strict";
// Text from the data only ever reaches the page through textContent.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const MARKS = { killed: "#d62728", lost: "#d62728", fault: "#d62728", diverted: "#d62728", doubtful: "#ff7f0e", "out of range": "#99a1ad", plan: "#2ca02c", found: "#2ca02c", partition: "#9467bd", cut: "#9467bd", heal: "#9467bd", wind: "#17becf" };
const KEYS = {
  route: "Filled dots are visited targets, and red rings unserved ones.",
  search: "The darker the ground, the likelier; the broad bands are what the sensors saw.",
  explore: "Dark dots were searched, grey ones reached and skipped, and hollow ones not reached; red rings are unserved.",
};
const WIDTH = 520, LEFT = 64, RIGHT = 12, LINE = 13;
const flights = data.vehicles.flatMap((vehicle) => vehicle.flights.map((flight) => ({ ...flight, vehicle })));
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const end = largest([1, ...flights.map((flight) => flight.track.at(-1)[4]), ...data.events.map((event) => event.time)]);
const painters = []; // each is called with the time to show

function add(parent, tag, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  set(element, attributes).textContent = text;
  return element;
}

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const pairs = (points) => points.map(([x, y]) => `${x},${-y}`).join(" ");
const short = (number) => Number(number.toPrecision(3)).toString();

// The track up to a time, ending where the vehicle then is.
function flownBy(track, time) {
  const next = track.findIndex((waypoint) => waypoint[3] > time);
  if (next <= 0) return next ? track : [];
  const [before, after] = [track[next - 1], track[next]];
  const share = Math.max(time - before[4], 0) / (after[3] - before[4] || 1);
  return [...track.slice(0, next), [0, 1, 2].map((axis) => before[axis] + share * (after[axis] - before[axis]))];
}

function drawHeat(map, { corner, cell, shares }) {
  const canvas = Object.assign(document.createElement("canvas"), { width: shares[0].length, height: shares.length });
  const context = canvas.getContext("2d");
  shares.forEach((row, y) => row.forEach((share, x) => {
    context.fillStyle = `rgba(150, 70, 0, ${0.75 * Math.sqrt(share)})`;
    context.fillRect(x, shares.length - 1 - y, 1, 1);
  }));
  const [width, height] = [canvas.width * cell, canvas.height * cell];
  add(map, "image", { href: canvas.toDataURL(), x: corner[0], y: -corner[1] - height, width, height });
}

function drawHills(map, { corner, cell, columns, light }) {
  const levels = atob(light), rows = levels.length / columns;
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  const picture = new ImageData(columns, rows);
  for (let index = 0; index < levels.length; index++) picture.data.set([40, 50, 45, 0.55 * (255 - levels.charCodeAt(index))], 4 * index);
  canvas.getContext("2d").putImageData(picture, 0, 0);
  add(map, "image", { class: "hills", href: canvas.toDataURL(), x: corner[0], y: -corner[1] - rows * cell, width: columns * cell, height: rows * cell });
}

function drawGround(map, pin) {
  if (data.hills) drawHills(map, data.hills);
  if (data.heat) drawHeat(map, data.heat);
  if (data.geofence.length) add(map, "polygon", { class: "line", points: pairs(data.geofence), stroke: "#b38f00", "stroke-dasharray": "8 5" });
  for (const zone of data.zones) {
    const dashes = zone.sensed === null ? "none" : "5 3";
    const shape = add(map, "polygon", { class: "line zone", points: pairs(zone.outline), stroke: "#d62728", "stroke-dasharray": dashes, style: "fill: #d6272833" });
    if (zone.top !== null) add(shape, "title", {}, `up to ${zone.top} m above the ground`);
    painters.push((time) => set(shape, { opacity: time >= (zone.sensed ?? 0) ? 1 : 0.15 }));
  }
  for (const site of data.sites) add(pin(site), "text", { "text-anchor": "middle", y: 4 }, "H");
}

function drawTargets(pin) {
  const unserved = new Set(data.unserved.map((item) => item.task));
  for (const target of data.targets) {
    const stroke = unserved.has(target.id) ? "#d62728" : "#1d2430";
    const dot = add(pin(target.at), "circle", { class: "target", r: data.targets.length > 300 ? 2 : 4.5, stroke, "stroke-width": 1.5 });
    add(dot, "title", {}, target.id);
    const by = (moment, time) => moment !== null && time >= moment;
    painters.push((time) => set(dot, { fill: by(target.done, time) ? "#1d2430" : by(target.reached, time) ? "#b8bfc9" : "#fff" }));
  }
  for (const place of data.found) add(pin(place), "text", { "text-anchor": "middle", y: 8, style: "font-size: 26px; fill: #2ca02c" }, "★");
  for (const loss of data.lost) {
    const mark = add(pin([loss.x, loss.y]), "text", { class: "last-known", "text-anchor": "middle", y: -10, style: "fill: #d62728" }, `${loss.vehicle} last known ▾`);
    painters.push((time) => set(mark, { visibility: time >= loss.time ? "visible" : "hidden" }));
  }
}

function drawTrack(map, flight) {
  const stroke = flight.vehicle.colour;
  add(map, "polyline", { class: "line", points: pairs(flight.track), stroke, opacity: 0.25 });
  const swath = add(map, "polyline", { fill: "none", stroke, opacity: 0.16, "stroke-width": data.swath, "stroke-linecap": "round", "stroke-linejoin": "round" });
  const line = add(map, "polyline", { class: "line track", stroke, "stroke-width": 2 });
  painters.push((time) => {
    const points = pairs(flownBy(flight.track, time));
    set(line, { points });
    set(swath, { points });
  });
}

const groundAt = ({ ground }, time) => (ground.find((point) => point[0] >= time) ?? ground.at(-1))[1];

function drawVehicle(vehicle, pin) {
  const group = pin(vehicle.start);
  const body = add(group, "path", { class: "vehicle", fill: vehicle.colour, stroke: "#fff" });
  const label = add(group, "text", { x: 11, style: `fill: ${vehicle.colour}; font-weight: 600; paint-order: stroke; stroke: #fff; stroke-width: 3px` });
  painters.push((time) => {
    const flight = vehicle.flights.findLast((one) => one.track[0][4] <= time);
    const place = flight ? flownBy(flight.track, time).at(-1) : [...vehicle.start, 0];
    const isOver = !flight || time >= flight.track.at(-1)[4];
    const isLost = isOver && flight?.lost;
    group.place = place;
    set(body, { d: isLost ? "M-9-6-6-9 0-3 6-9 9-6 3 0 9 6 6 9 0 3-6 9-9 6-3 0z" : "M0-8 8 0 0 8-8 0z" });
    label.textContent = vehicle.id + (isLost ? " lost" : isOver ? "" : ` ${Math.round(place[2] - groundAt(flight, time))} m`);
  });
  return label;
}

// Vehicles often stand side by side, so each name moves down until it is clear of the others and their names.
function spreadLabels(labels, scale) {
  const boxes = labels.map((label) => {
    const [x, y] = label.parentNode.place;
    return { label, left: x / scale, right: x / scale + 11 + 7 * label.textContent.length, top: -y / scale };
  }).sort((a, b) => a.top - b.top);
  let placed = boxes.map((box) => ({ ...box, left: box.left - 8, right: box.left + 8 }));
  for (const box of boxes) {
    let top = box.top;
    for (const other of placed) {
      if (other.label !== box.label && other.left < box.right && box.left + 11 < other.right && Math.abs(other.top - top) < LINE) top = other.top + LINE;
    }
    set(box.label, { y: 4 + top - box.top });
    placed = [...placed, { ...box, top }].sort((a, b) => a.top - b.top);
  }
}

function boundsOfAll() {
  const heat = data.heat ? [data.heat.corner, [0, 1].map((axis) => data.heat.corner[axis] + data.heat.cell * (axis ? data.heat.shares : data.heat.shares[0]).length)] : [];
  const places = [heat, data.geofence, data.sites, data.targets.map((target) => target.at), data.vehicles.map((vehicle) => vehicle.start),
    ...data.zones.map((zone) => zone.outline), ...flights.map((flight) => flight.track)].flat();
  const [xs, ys] = [places.map((place) => place[0]), places.map((place) => -place[1])];
  return [smallest(xs), smallest(ys), largest(xs), largest(ys)];
}

function drawMap() {
  const map = byId("map"), pins = [];
  const pin = (place) => pins[pins.push(Object.assign(add(map, "g"), { place })) - 1];
  drawGround(map, pin);
  flights.forEach((flight) => drawTrack(map, flight));
  drawTargets(pin);
  const labels = data.vehicles.map((vehicle) => drawVehicle(vehicle, pin));
  const ruler = pin([0, 0]), bar = add(ruler, "path", { stroke: "#46505f", fill: "none" }), barText = add(ruler, "text", { y: -8 });

  const [west, top, east, bottom] = boundsOfAll();
  const view = { x: (west + east) / 2, y: (top + bottom) / 2, scale: 1.2 * Math.max((east - west) / map.clientWidth, (bottom - top) / map.clientHeight, 0.02) };
  function place() {
    const [width, height] = [map.clientWidth * view.scale, map.clientHeight * view.scale];
    set(map, { viewBox: `${view.x - width / 2} ${view.y - height / 2} ${width} ${height}` });
    const length = 10 ** Math.floor(Math.log10(width / 4));
    ruler.place = [view.x - width / 2 + 14 * view.scale, -(view.y + height / 2 - 14 * view.scale)];
    set(bar, { d: `M0-4V0H${length / view.scale}V-4` });
    barText.textContent = `${length} m, north is up`;
    spreadLabels(labels, view.scale);
    for (const one of pins) set(one, { transform: `translate(${one.place[0]} ${-one.place[1]}) scale(${view.scale})` });
  }
  painters.push(place);
  addEventListener("resize", place);
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    view.scale *= event.deltaY > 0 ? 1.2 : 1 / 1.2;
    place();
  });
  map.addEventListener("pointermove", (event) => {
    if (!event.buttons) return;
    view.x -= event.movementX * view.scale;
    view.y -= event.movementY * view.scale;
    place();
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
