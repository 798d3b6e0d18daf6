// Draws one view of the data of map_data.py. The camera puts a cell (x, y) at the pixel
// (camera.x + x * camera.scale, camera.y + y * camera.scale), in a box of camera.width by camera.height.
const MOST_SPOKES = 3000; // customers
const MOST_BADGES = 120; // facilities in sight, up to which each shows its number
const ROOM_FOR_NUMBERS = 2500; // pixels for each facility
const ROOM_FOR_NAMES = 4500; // likewise; with less, it is unclear whose a name is
const NEIGHBOURHOOD = 60; // pixels within which facilities compete for room for their labels
const FONT = getComputedStyle(document.body).fontFamily;
const shade = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const written = (value) => value.toLocaleString("en", { maximumSignificantDigits: 7 });

class Painter {
  constructor(data) {
    this.data = this.shared = data;
  }

  show(view) {
    const { weights } = (this.data = { ...this.shared, ...view.own }); // A scenario may have other customers.
    const mean = weights.reduce((sum, weight) => sum + weight, 0) / weights.length;
    const usual = Math.min(5, Math.max(0.6, 30 / weights.length ** 0.35));
    this.radii = weights.map((w) => Math.min(16, usual * Math.max(0.55, Math.sqrt(w / mean))));
    this.view = view;
    this.unserved = new Set(view.unserved);
    const chosen = new Set(view.chosen);
    this.vacant = [...this.data.candidateNames.keys()].filter((candidate) => !chosen.has(candidate));
    this.groups = new Map(); // Customers by colour, since changing colour is what is slow.
    view.assignment.forEach((facility, customer) => {
      const colour = this.unserved.has(customer) ? "uncovered" : this.colourOf(facility);
      if (!this.groups.has(colour)) this.groups.set(colour, []);
      this.groups.get(colour).push(customer);
    });
  }

  colourOf(facility) {
    return this.data.palette[this.view.colours[facility]];
  }

  radiusOf(customer) {
    return this.radii[customer] * this.growth;
  }

  // The pixel of the k-th of some places; NaN for one that is not known.
  at(places, k) {
    const { x, y, scale } = this.camera;
    return [x + (places[2 * k] ?? NaN) * scale, y + (places[2 * k + 1] ?? NaN) * scale];
  }

  inSight([x, y], margin = 0) {
    const { width, height } = this.camera;
    return x >= -margin && y >= -margin && x <= width + margin && y <= height + margin;
  }

  draw(pen, camera) {
    Object.assign(this, { pen, camera, labels: new Labels(pen, camera) });
    this.growth = Math.min(4, camera.zoom ** 0.35) * Math.min(1, camera.height / 600 + 0.1);
    pen.lineJoin = "round";
    this.drawWorld();
    this.trace(this.data.streets);
    this.stroke(this.data.streetColour, Math.min(3, 0.9 * camera.zoom ** 0.4));
    this.drawRings();
    for (const end of this.data.ends) this.drawCustomers(end);
    this.drawRejected();
    this.drawSources();
    this.drawFormer();
    this.drawScale();
    this.drawFacilities();
  }

  // Lines are given as steps, each from the point before.
  trace(lines) {
    const { pen, camera } = this;
    pen.beginPath();
    for (const steps of lines) {
      let [x, y] = [camera.x, camera.y];
      for (let k = 0; k < steps.length; k += 2) {
        x += steps[k] * camera.scale;
        y += steps[k + 1] * camera.scale;
        k ? pen.lineTo(x, y) : pen.moveTo(x, y);
      }
    }
  }

  stroke(colour, width) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  fill(colour) {
    Object.assign(this.pen, { fillStyle: colour }).fill("nonzero");
  }

  drawWorld() {
    const { pen, data, camera } = this;
    const across = Math.max(camera.width, camera.height) / camera.scale;
    const hasCoast = data.land.length > 0 && across >= data.coastFrom;
    pen.fillStyle = shade(hasCoast ? "sea" : "land");
    pen.fillRect(0, 0, camera.width, camera.height);
    if (!hasCoast) return;
    this.trace(data.land);
    this.fill(shade("land"));
    this.stroke(shade("coast"), 0.8);
    this.trace(data.borders);
    this.stroke(shade("coast"), 0.8);
  }

  drawRings() {
    this.pen.setLineDash([4, 3]);
    this.view.rings.forEach((ring, facility) => {
      this.trace([ring]);
      this.stroke(`${this.colourOf(facility)}99`, 1);
    });
    this.pen.setLineDash([]);
  }

  drawCustomers(places) {
    const { pen, view, camera } = this;
    if (view.assignment.length <= MOST_SPOKES) {
      const split = new Set(view.shares.map(([customer]) => customer));
      const links = [...view.assignment.entries()].filter(([customer]) => !split.has(customer));
      for (const [customer, facility] of [...links, ...view.shares]) {
        const crossesSeam = Math.abs(places[2 * customer] - view.facilities[2 * facility]) > this.data.halfTurn;
        if (this.unserved.has(customer) || crossesSeam) continue;
        pen.beginPath();
        pen.moveTo(...this.at(places, customer));
        pen.lineTo(...this.at(view.facilities, facility));
        this.stroke(`${this.colourOf(facility)}33`, 0.7);
      }
    }
    pen.globalAlpha = 0.6;
    for (const [colour, customers] of this.groups) {
      pen.fillStyle = colour === "uncovered" ? shade(colour) : colour;
      for (const customer of customers) {
        const x = camera.x + places[2 * customer] * camera.scale;
        const y = camera.y + places[2 * customer + 1] * camera.scale;
        const radius = this.radiusOf(customer);
        if (x < -radius || y < -radius || x > camera.width + radius || y > camera.height + radius) continue;
        if (radius < 1.3) {
          pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius); // As good, and far quicker.
        } else {
          pen.beginPath();
          pen.arc(x, y, radius, 0, 2 * Math.PI);
          pen.fill();
        }
      }
    }
    pen.globalAlpha = 1;
    for (const customer of view.inPart) {
      pen.beginPath();
      pen.arc(...this.at(places, customer), this.radiusOf(customer) + 1.5, 0, 2 * Math.PI);
      this.stroke(shade("uncovered"), 2);
    }
  }

  drawSources() {
    const { pen, view } = this;
    for (const [source, facility, share] of view.shipments) {
      pen.beginPath();
      pen.moveTo(...this.at(view.sources, source));
      pen.lineTo(...this.at(view.facilities, facility));
      this.stroke(`${shade("ink").trim()}66`, 1 + 4 * share);
    }
    this.sources = view.isSourceUsed.map((isUsed, source) => {
      const [x, y] = this.at(view.sources, source);
      pen.beginPath();
      for (const [dx, dy] of [[0, -10], [9, 6], [-9, 6]]) pen.lineTo(x + dx, y + dy);
      pen.closePath();
      this.stroke("white", 3);
      this.fill(shade(isUsed ? "ink" : "uncovered"));
      return { at: [x, y], radius: 9 };
    });
  }

  drawRejected() {
    const { pen, data, vacant } = this;
    const arm = vacant.length > 300 ? 1.5 : 3.5;
    for (const candidate of vacant) {
      const [x, y] = this.at(data.candidates, candidate);
      if (!this.inSight([x, y])) continue;
      pen.beginPath();
      for (const sign of [1, -1]) {
        pen.moveTo(x - arm, y - sign * arm);
        pen.lineTo(x + arm, y + sign * arm);
      }
      this.stroke("#4a535d", arm / 2.5);
    }
  }

  drawFormer() {
    const { pen, view } = this;
    this.former = view.successors.map((successor, k) => {
      const [x, y] = this.at(view.former, k);
      if (successor >= 0) {
        pen.beginPath();
        pen.moveTo(x, y);
        pen.lineTo(...this.at(view.facilities, successor));
        this.stroke(shade("ink"), 1.5);
      }
      pen.beginPath();
      for (const [dx, dy] of [[0, -7], [7, 0], [0, 7], [-7, 0]]) pen.lineTo(x + dx, y + dy);
      pen.closePath();
      this.fill("white");
      this.stroke(shade("ink"), 1.8);
      return { at: [x, y], radius: 7 };
    });
  }

  // A facility shows its number in a badge, or beside a dot where a badge would cover a neighbour.
  drawFacilities() {
    const { pen, view, camera } = this;
    const all = view.names.map((_, facility) => ({ facility, at: this.at(view.facilities, facility) }));
    const seen = all.filter(({ at }) => this.inSight(at, 12));
    const room = (camera.width * camera.height) / seen.length; // pixels for each
    const hasNumbers = seen.length <= MOST_BADGES && room > ROOM_FOR_NUMBERS;
    const [badge, dot] = [room > 15000 ? 11 : 8.5, room > 600 ? 4.5 : 2.5];
    const touch = (a, b) => a !== b && Math.hypot(a[0] - b[0], a[1] - b[1]) < 2 * badge;
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    pen.font = `600 ${badge + (view.names.length > 99 ? -0.5 : 1.5)}px ${FONT}`;
    for (const each of seen) {
      each.radius = hasNumbers && !seen.some((other) => touch(each.at, other.at)) ? badge : dot;
      this.drawMarker(each, each.radius === badge ? each.facility + 1 : "");
    }
    this.markers = seen;
    if (hasNumbers) this.drawLabels(badge, room > ROOM_FOR_NAMES);
  }

  // Those with no badge for their number come first, and then those in a crowd, which have least choice.
  drawLabels(badge, hasNames) {
    const { pen, view, labels, markers, former, sources } = this;
    const isVisible = ({ at }) => this.inSight(at, 12) && markers.every((marker) => apart(at, marker.at) > marker.radius / 2);
    labels.avoid([...markers, ...[...former, ...sources].filter(isVisible)]);
    pen.font = `600 ${badge > 10 ? 12.5 : 11}px ${FONT}`;
    const neighbours = ({ at }) => markers.filter((other) => apart(at, other.at) < NEIGHBOURHOOD).length;
    const inTurn = markers.map((marker) => [marker, neighbours(marker)]);
    inTurn.sort(([a, nearA], [b, nearB]) => a.radius - b.radius || nearB - nearA);
    for (const [marker] of inTurn) {
      const [number, caption] = [`${marker.facility + 1}`, hasNames ? view.captions[marker.facility] : ""];
      const both = `${number} ${caption}`.trim();
      if (marker.radius === badge) labels.place(marker, caption, both);
      else if (!labels.place(marker, both)) labels.place(marker, number);
    }
    pen.font = `italic 11px ${FONT}`;
    sources.forEach((source, k) => labels.place(source, view.sourceCaptions[k]));
    view.successors.forEach((successor, k) => {
      if (successor < 0) labels.place(former[k], view.formerCaptions[k]);
    });
  }

  drawMarker({ facility, at: [x, y], radius }, number) {
    const { pen } = this;
    pen.beginPath();
    pen.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, facility < this.view.fixed ? 2 : radius);
    this.stroke("white", radius / 2);
    this.fill(this.colourOf(facility));
    this.stroke(shade("ink"), 1.2);
    pen.fillStyle = "white";
    pen.fillText(number, x, y + 0.5);
  }

  drawScale() {
    const { pen, data, camera } = this;
    const most = (Math.min(140, camera.width / 4) * data.cell) / camera.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
    const [left, right, y] = [14, 14 + (length / data.cell) * camera.scale, camera.height - 14];
    pen.beginPath();
    for (const corner of [[left, y - 5], [left, y], [right, y], [right, y - 5]]) pen.lineTo(...corner);
    this.stroke(shade("ink"), 1.3);
    Object.assign(pen, { font: `11.5px ${FONT}`, textAlign: "left", textBaseline: "middle" });
    this.labels.write(written(length) + data.groundUnit, left + 4, y - 11);
    this.labels.taken.push([0, y - 20, Math.max(right, 90), camera.height]);
  }
}
