// Text from the data only ever reaches a page through textContent.
const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @param {string} id @returns {any} */
const byId = (id) => document.getElementById(id);

/** @param {Element} parent @param {string} tag @param {Record<string, string | number>} attributes @returns {any} */
function add(parent, tag, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  set(element, attributes).textContent = text;
  return element;
}

/** @template {Element} T @param {T} element @param {Record<string, string | number>} attributes */
function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/** A piece of plain text, for the parts of Leaflet that would take a string for HTML. @param {string} text */
const plain = (text) => Object.assign(document.createElement("span"), { textContent: text });

/**
 * Keeps one thing for each key, and makes anew only those whose item has changed.
 * @template Item, Thing
 * @param {(item: Item) => Thing} make @param {(thing: Thing) => void} remove
 * @returns {(items: [string, Item][]) => Thing[]}
 */
function keeper(make, remove) {
  /** @type {Map<string, [string, Thing]>} */
  let kept = new Map();
  return (items) => {
    const old = kept;
    kept = new Map(items.map(([key, item]) => {
      const text = JSON.stringify(item), before = old.get(key);
      return [key, before?.[0] === text ? before : [text, make(item)]];
    }));
    for (const [key, [, thing]] of old) if (kept.get(key)?.[1] !== thing) remove(thing);
    return [...kept.values()].map(([, thing]) => thing);
  };
}

/** @type {Record<string, string>} */
const MARKS = {
  killed: "#d62728", lost: "#d62728", fault: "#d62728", diverted: "#d62728", doubtful: "#ff7f0e", "out of range": "#99a1ad",
  plan: "#2ca02c", found: "#2ca02c", partition: "#9467bd", cut: "#9467bd", heal: "#9467bd", wind: "#17becf",
};
