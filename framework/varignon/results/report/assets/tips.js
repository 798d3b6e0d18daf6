// Tells of all that is under the pointer: as much as the map has room for, and the rest at a click.
const REACH = { mouse: 10, finger: 22 }; // pixels within which the nearest thing is meant, if none is hit
const LEEWAY = { mouse: 1, finger: 7 }; // pixels beyond a marker that still hit it
const MOST_AT_ONCE = 4;
const MOST_NAMED = 3; // of those that are still to come

class Tip {
  constructor(box, painter) {
    Object.assign(this, { box, painter });
    box.onpointerup = () => (this.hasPages ? this.tellMore(this.pixel, "finger") : this.hide());
    box.addEventListener("touchend", (event) => event.cancelable && event.preventDefault()); // Else it would click what lay beneath.
    this.hide();
  }

  hide() {
    Object.assign(this, { things: [], first: 0, count: 0, pixel: null });
    this.box.hidden = true;
  }

  get hasPages() {
    return this.count < this.things.length;
  }

  // While the pointer stays on the same things, the tip stays at the same ones of them.
  tell(pixel, device) {
    const things = this.thingsAt(pixel, device);
    if (!things.length) return this.hide();
    const keys = (some) => some.map(({ kind, k }) => kind + k).sort().join();
    if (things.length !== this.things.length || keys(things) !== keys(this.things)) this.first = 0;
    if (this.first === 0) this.things = things;
    this.show(pixel, device);
  }

  // A finger never lands twice on the same pixel, so a tap near the last one turns the page.
  tellMore(pixel, device) {
    if (!this.hasPages || apart(pixel, this.pixel) > SLIP[device]) return this.tell(pixel, device);
    this.first = (this.first + this.count) % this.things.length;
    this.show(this.pixel, device);
  }

  // Everything within reach of a pixel, in the order of telling: by kind, and then by how squarely it is hit.
  near(pixel, device) {
    const { painter } = this;
    const { data, camera } = painter;
    const found = [];
    const consider = (kind, k, at, radius) => {
      const distance = apart(at, pixel);
      if (distance <= Math.max(radius, REACH[device])) found.push({ kind, k, at, radius, distance });
    };
    const leeway = LEEWAY[device];
    for (const { facility, at, radius } of painter.markers) consider("facility", facility, at, radius + leeway);
    painter.sources.forEach(({ at, radius }, k) => consider("source", k, at, radius + leeway));
    painter.former.forEach(({ at, radius }, k) => consider("former", k, at, radius + leeway));
    for (const k of painter.vacant) consider("candidate", k, painter.at(data.candidates, k), 3 + leeway);
    for (const end of data.ends) {
      for (let k = 0; k < data.weights.length; k++) {
        const across = Math.abs(camera.x + end[2 * k] * camera.scale - pixel[0]); // Rules most out quickly.
        const radius = painter.radiusOf(k);
        if (across <= radius + REACH.finger) consider("customer", k, painter.at(end, k), radius);
      }
    }
    const rank = ({ kind }) => ["facility", "source", "former", "candidate", "customer"].indexOf(kind);
    const isMissed = ({ distance, radius }) => distance > radius;
    return found.sort((a, b) => rank(a) - rank(b) || isMissed(a) - isMissed(b) || a.distance - b.distance);
  }

  // Those that the pixel is on, with all at the same places and all that a facility's marker hides.
  thingsAt(pixel, device) {
    const near = this.near(pixel, device);
    let hit = near.filter(({ distance, radius }) => distance <= radius);
    if (!hit.length && near.length) hit = [near.reduce((a, b) => (b.distance < a.distance ? b : a))];
    const places = new Set(hit.map(({ at }) => at.join()));
    const markers = hit.filter(({ kind }) => ["facility", "source", "former"].includes(kind));
    const isHidden = ({ at }) => markers.some((marker) => apart(at, marker.at) <= marker.radius - LEEWAY[device]);
    const things = near.filter((thing) => places.has(thing.at.join()) || isHidden(thing));
    return [...new Map(things.map((thing) => [thing.kind + thing.k, thing])).values()]; // A flow has two ends.
  }

  called(facility) {
    const [name, number] = [this.painter.view.names[facility], facility + 1];
    return name === `#${number}` ? `Facility ${number}` : `${number} · ${name}`;
  }

  // A title, and pairs of a heading and a value.
  describe({ kind, k }) {
    const { data, view } = this.painter;
    if (kind === "facility") {
      return [this.called(k), Object.entries(view.details).map(([heading, cells]) => [heading, cells[k]])];
    }
    if (kind === "former") {
      const successor = view.successors[k];
      return [view.formerNames[k], [["Today's facility", successor < 0 ? "closes" : `moves to ${this.called(successor)}`]]];
    }
    if (kind === "source") return [view.sourceNames[k], view.sourceDetails[k]];
    if (kind === "candidate") return [data.candidateNames[k] || "Candidate", [["Candidate", "not chosen"]]];
    return [data.labels[k] || `Customer ${written(k + 1)}`, [["Demand", written(data.weights[k])], ...this.serviceOf(k)]];
  }

  serviceOf(customer) {
    const { data, view, unserved } = this.painter;
    if (view.assignment[customer] < 0) return [["Unserved", "no facility serves it"]];
    if (view.distances[customer] === null) return [["Not covered", "no route to a facility"]];
    const distance = [data.quantity, written(view.distances[customer]) + data.distanceUnit];
    const facility = this.called(view.assignment[customer]);
    if (unserved.has(customer)) return [["Not covered", "too far"], [view.isAtNearest ? "Nearest facility" : "Facility", facility], distance];
    const shares = view.shares.filter(([own]) => own === customer);
    const parts = shares.map(([, k, share]) => [`${(100 * share).toFixed(1)}% at`, this.called(k)]);
    const lacking = 1 - shares.reduce((sum, [, , share]) => sum + share, 0);
    if (view.inPart.includes(customer)) parts.push(["Unserved", `${(100 * lacking).toFixed(1)}%`]);
    return [...(parts.length ? parts : [["Facility", facility]]), distance];
  }

  entryOf(thing) {
    const [title, pairs] = this.describe(thing);
    const rows = pairs.filter(([, value]) => value).map((pair) => element("div", ...pair.map((text) => element("span", text))));
    return element("article", element("b", title), ...rows);
  }

  // What is said of the things that have no room.
  footer(device) {
    const rest = this.things.slice(this.first + this.count);
    const verb = device === "mouse" ? "Click" : "Tap";
    if (!rest.length) return element("p", `${verb} to go back to the first.`);
    const remarks = { former: " (today's)", candidate: " (candidate)" };
    const named = (thing) => {
      const [title, details] = this.describe(thing);
      // A source's first heading says whether it is a rival.
      return title + (thing.kind === "source" ? ` (${details[0][0].toLowerCase()})` : (remarks[thing.kind] ?? ""));
    };
    const names = rest.slice(0, MOST_NAMED).map(named).join(", ");
    const more = rest.length > MOST_NAMED ? ` and ${written(rest.length - MOST_NAMED)} more` : "";
    return element("p", `Also here: ${names}${more}. ${verb} to see.`);
  }

  show(pixel, device) {
    const { box, things, first } = this;
    const { height } = this.painter.camera;
    this.pixel = pixel;
    box.style.pointerEvents = device === "finger" ? "auto" : "none";
    box.hidden = false;
    for (this.count = Math.min(MOST_AT_ONCE, things.length - first); ; this.count--) {
      box.replaceChildren(...things.slice(first, first + this.count).map((thing) => this.entryOf(thing)));
      if (this.hasPages) box.append(this.footer(device));
      if (this.count === 1 || box.offsetHeight <= 0.7 * height) break;
    }
    this.place(pixel);
  }

  // Beside the pointer, or on a narrow map above or below it; and within the window.
  place([x, y]) {
    const { box, painter: { camera: { width } } } = this;
    const [across, down] = [box.offsetWidth, box.offsetHeight];
    const windowTop = -box.parentNode.getBoundingClientRect().top;
    const beside = [x + 16, x - 16 - across].find((left) => left >= 0 && left + across <= width);
    const top = beside === undefined && y > windowTop + innerHeight / 2 ? y - 16 - down : y + 16;
    box.style.left = `${Math.max(0, Math.min(beside ?? x - across / 2, width - across))}px`;
    box.style.top = `${Math.max(windowTop, Math.min(top, windowTop + innerHeight - down))}px`;
  }
}
