// The one drawing of a mission, which the report feeds from its file and the console from its stream.

/**
 * @typedef {number[]} Place metres east and north
 * @typedef {{id: string, at: Place, state: string}} Target open, reached, done or unserved
 * @typedef {{outline: Place[], top: number | null, faint?: boolean, at?: Place, also?: number}} Zone
 * @typedef {{route?: Place[], tracks: Place[][], unheard?: Place[][], seen: Place[][]}} Lines
 * @typedef {{id: string, at: Place, label: string, look: string, expected?: Place | null}} Mark here, silent or lost
 * @typedef {{targets: Target[], zones: Zone[], found: Place[], lines: Record<string, Lines>}} Scene
 */

const RED = "#d62728", INK = "#1d2430", LABEL_HEIGHT = 15;

/** The mission's tangent plane, to centimetres within 20 km. @param {number[] | null} origin */
function planeAt(origin) {
  const [latitude, longitude, altitude] = origin ?? [0, 0, 0], degree = Math.PI / 180;
  const squashed = 1 - 6.69437999014e-3 * Math.sin(latitude * degree) ** 2, tilt = Math.tan(latitude * degree);
  const across = 6378137 / Math.sqrt(squashed) + altitude, along = (6378137 * (1 - 6.69437999014e-3)) / squashed ** 1.5 + altitude;
  /** @param {number} north */
  const ring = (north) => across * Math.cos(north * degree) * degree;
  return {
    /** @param {Place} place */
    toMap([x, y]) {
      const north = latitude + (y - (x * x * tilt) / (2 * across)) / along / degree;
      return L.latLng(north, longitude + x / ring(north));
    },
    /** @param {L.LatLng} at @returns {Place} */
    toPlace({ lat, lng }) {
      const x = (lng - longitude) * ring(lat);
      return [x, (lat - latitude) * along * degree + (x * x * tilt) / (2 * across)].map((metres) => Math.round(metres * 10) / 10);
    },
  };
}

class MissionMap {
  /** @param {HTMLElement} element @param {(what: {target?: Target, zone?: Zone}) => void} onPick */
  constructor(element, onPick = () => {}) {
    this.plane = planeAt(data.origin);
    this.map = L.map(element, { attributionControl: false, zoomSnap: 0.25, maxZoom: 22, zoomAnimation: false });
    this.map.fitBounds(data.box.map(this.plane.toMap), { padding: [50, 50], maxZoom: 19 });
    L.control.scale({ imperial: false }).addTo(this.map);
    for (const [index, pane] of ["ground", "seen", "zones", "lines"].entries()) this.map.createPane(pane).style.zIndex = String(300 + index);
    /** @type {Map<string, any>} */
    this.fleet = new Map(data.fleet.map((one) => [one.id, one]));
    this.drawScenery();
    /** @template Item @param {(item: Item) => L.Layer} make */
    const layers = (make) => keeper((/** @type {Item} */ item) => make(item).addTo(this.map), (layer) => layer.remove());
    this.targets = layers((/** @type {Target & {small: boolean}} */ target) => this.target(target).on("click", () => onPick({ target })));
    this.zones = layers((/** @type {Zone} */ zone) => this.zone(zone, "5 3").on("click", () => onPick({ zone })));
    this.finds = layers((/** @type {Place} */ place) => this.sign(place, "find", "★"));
    this.lines = layers((/** @type {[string, string, Place[][]]} */ [id, kind, lines]) => this.line(id, kind, lines));
    this.marks = layers((/** @type {Mark} */ mark) => this.vehicle(mark));
    /** @type {L.Layer[]} */
    this.shownLines = [];
    /** @type {Mark[]} */
    this.shownMarks = [];
    this.map.on("zoomend", () => {
      for (const line of this.shownLines) if (line instanceof L.Polyline) this.fitSwath(line);
      this.showVehicles(this.shownMarks);
    });
  }

  /** @param {Place} corner @param {number} cell @param {ImageData} picture @param {string} className */
  drawGrid([west, south], cell, picture, className) {
    const canvas = Object.assign(document.createElement("canvas"), { width: picture.width, height: picture.height });
    canvas.getContext("2d")?.putImageData(picture, 0, 0);
    const bounds = L.latLngBounds(this.plane.toMap([west, south]), this.plane.toMap([west + picture.width * cell, south + picture.height * cell]));
    L.imageOverlay(canvas.toDataURL(), bounds, { pane: "ground", className }).addTo(this.map);
  }

  drawScenery() {
    const { hills, heat } = data;
    if (hills && !data.tiles) {
      const levels = atob(hills.light), picture = new ImageData(hills.columns, levels.length / hills.columns);
      for (let index = 0; index < levels.length; index++) picture.data.set([40, 50, 45, 0.55 * (255 - levels.charCodeAt(index))], 4 * index);
      this.drawGrid(hills.corner, hills.cell, picture, "hills");
    }
    if (heat) {
      const picture = new ImageData(heat.shares[0].length, heat.shares.length);
      heat.shares.toReversed().flat().forEach((share, index) => picture.data.set([150, 70, 0, 150 * Math.sqrt(share)], 4 * index));
      this.drawGrid(heat.corner, heat.cell, picture, "heat");
    }
    const fence = { pane: "zones", color: "#b38f00", weight: 1.5, dashArray: "8 5", fill: false, interactive: false };
    if (data.geofence.length) L.polygon(data.geofence.map(this.plane.toMap), fence).addTo(this.map);
    for (const zone of data.no_fly) this.zone(zone, "").addTo(this.map);
    for (const { start, colour } of data.fleet) L.circleMarker(this.plane.toMap(start), { pane: "lines", radius: 4, color: colour, weight: 2, interactive: false }).addTo(this.map);
    for (const site of data.sites) this.sign(site, "site", "H").addTo(this.map);
  }

  /** @param {Place} place @param {string} className @param {string} text */
  sign(place, className, text) {
    return L.marker(this.plane.toMap(place), { icon: L.divIcon({ className, html: plain(text), iconSize: [26, 26] }), interactive: false, keyboard: false });
  }

  /** @param {Zone} zone @param {string} dashArray */
  zone({ outline, top, faint }, dashArray) {
    const style = { pane: "zones", className: "zone", color: RED, weight: 1.5, dashArray, opacity: faint ? 0.15 : 1, fillOpacity: faint ? 0.03 : 0.2 };
    return L.polygon(outline.map(this.plane.toMap), style).bindTooltip(plain(top === null ? "no-fly" : `no-fly up to ${top} m above the ground`), { sticky: true });
  }

  /** @param {Target & {small: boolean}} target */
  target({ id, at, state, small }) {
    const fillColor = { done: INK, reached: "#b8bfc9" }[state] ?? "#fff";
    const style = { className: `target ${state}`, radius: small ? 2.5 : 5.5, color: state === "unserved" ? RED : INK, weight: 1.5, fillColor, fillOpacity: 1 };
    return L.circleMarker(this.plane.toMap(at), style).bindTooltip(plain(id));
  }

  /** @param {L.Polyline & {swath?: number}} line */
  fitSwath(line) {
    const [west, east] = [[0, 0], [1000, 0]].map((place) => this.map.project(this.plane.toMap(place)).x);
    return line.swath ? line.setStyle({ weight: (line.swath * (east - west)) / 1000 }) : line;
  }

  /** @param {string} id @param {string} kind @param {Place[][]} lines */
  line(id, kind, lines) {
    const { colour, swath } = this.fleet.get(id);
    const style = {
      route: { weight: 1.5, opacity: 0.6, dashArray: "5 5" },
      tracks: { weight: 2.5 },
      unheard: { weight: 2.5, opacity: 0.5 },
      seen: { pane: "seen", opacity: 0.2 },
    }[kind];
    const line = L.polyline(lines.map((one) => one.map(this.plane.toMap)), { pane: "lines", className: kind, color: colour, interactive: false, ...style });
    return this.fitSwath(Object.assign(line, { swath: kind === "seen" ? swath : 0 }));
  }

  /** @param {Mark & {drop?: number}} mark */
  vehicle({ id, at, label, look, drop }) {
    const body = document.createElement("div");
    body.style.color = this.fleet.get(id).colour;
    add(body, "i");
    add(body, "b", { style: `top: ${drop ?? 0}px` }, label);
    return L.marker(this.plane.toMap(at), { icon: L.divIcon({ className: `vehicle ${look}`, html: body, iconSize: [16, 16] }), interactive: false, keyboard: false });
  }

  /** @param {Scene} scene */
  show({ targets, zones, found, lines }) {
    this.targets(targets.map((target) => [target.id, { ...target, small: targets.length > 300 }]));
    this.zones(zones.map((zone, index) => [String(index), zone]));
    this.finds(found.map((place) => [String(place), place]));
    this.shownLines = this.lines(Object.entries(lines).flatMap(([id, { route, ...rest }]) =>
      Object.entries({ route: [route ?? []], ...rest })
        .filter(([kind, pieces]) => pieces.flat().length && (kind !== "seen" || this.fleet.get(id).swath))
        .map(([kind, pieces]) => /** @type {[string, [string, string, Place[][]]]} */ ([`${kind} ${id}`, [id, kind, pieces]]))));
  }

  /** Vehicles often stand side by side, so each name moves down until it is clear. @param {Mark[]} marks */
  showVehicles(marks) {
    this.shownMarks = marks;
    const all = marks.flatMap((mark) => mark.expected ? [mark, { id: mark.id, at: mark.expected, label: `${mark.id} by plan`, look: "expected" }] : [mark]);
    const boxes = all.map((mark) => {
      const { x, y } = this.map.project(this.plane.toMap(mark.at));
      return { mark, left: x, right: x + 11 + 7 * mark.label.length, top: y };
    }).sort((a, b) => a.top - b.top);
    let placed = boxes.map((box) => ({ ...box, left: box.left - 8, right: box.left + 8 }));
    this.marks(boxes.map((box) => {
      let top = box.top;
      for (const other of placed) {
        const isBeside = other.mark !== box.mark && other.left < box.right && box.left + 11 < other.right;
        if (isBeside && Math.abs(other.top - top) < LABEL_HEIGHT - 0.5) top = other.top + LABEL_HEIGHT;
      }
      placed = [...placed, { ...box, top }].sort((a, b) => a.top - b.top);
      return [`${box.mark.look} ${box.mark.id}`, { ...box.mark, drop: Math.round(top - box.top) }];
    }));
  }
}
