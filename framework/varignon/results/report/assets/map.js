// Moves the camera over what drawing.js paints, and tells of what is under the pointer.
const CLOSEST = 4000; // times nearer than the whole map
const SETTLING = 120; // ms after the last move until a slow map is painted afresh
const SLOW = 30; // ms for one painting

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

class MapView {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data, painter: new Painter(data), tip: document.getElementById("tip") });
    this.picture = document.createElement("canvas"); // The last painting, which is quick to move.
    this.pointers = new Map();
    const choice = document.getElementById("view");
    this.painter.show(data.views[choice.selectedIndex]);
    choice.onchange = () => {
      this.painter.show(data.views[choice.selectedIndex]);
      this.paint();
    };
    this.listen();
    this.home();
    new ResizeObserver(() => this.resized()).observe(canvas);
    matchMedia("print").addEventListener("change", () => this.resized());
  }

  home() {
    [this.zoom, this.middle] = [1, this.data.size.map((side) => side / 2)];
    this.resized();
  }

  resized() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    if (this.width && this.height) this.paint();
  }

  get camera() {
    const { width, height, zoom, middle, data } = this;
    const scale = zoom * Math.min(width / data.size[0], height / data.size[1]);
    const [x, y] = [width / 2 - middle[0] * scale, height / 2 - middle[1] * scale];
    const covered = [[width - 46, 0, width, 118], ...(data.views.length > 1 ? [[0, 0, 130, 46]] : [])];
    return { width, height, zoom, scale, x, y, covered };
  }

  paint() {
    const [started, camera] = [performance.now(), this.camera];
    const density = Math.max(2, devicePixelRatio); // At least that of paper.
    for (const each of [this.picture, this.canvas]) {
      [each.width, each.height] = [camera.width * density, camera.height * density];
      each.getContext("2d").scale(density, density);
    }
    this.painter.draw(this.picture.getContext("2d"), camera);
    this.painted = camera;
    this.present();
    this.isSlow = performance.now() - started > SLOW;
    this.canvas.dataset.camera = [camera.x, camera.y, camera.scale];
  }

  present() {
    const [pen, now, then] = [this.canvas.getContext("2d"), this.camera, this.painted];
    const ratio = now.scale / then.scale;
    pen.fillStyle = shade("land");
    pen.fillRect(0, 0, now.width, now.height);
    pen.drawImage(this.picture, now.x - then.x * ratio, now.y - then.y * ratio, then.width * ratio, then.height * ratio);
  }

  // Zoom about a pixel, and then shift by so many.
  move(factor, [x, y] = [this.width / 2, this.height / 2], shift = [0, 0]) {
    const before = this.camera;
    this.zoom = Math.min(CLOSEST, Math.max(1, this.zoom * factor));
    const scale = this.camera.scale;
    [x - this.width / 2, y - this.height / 2].forEach((offset, axis) => {
      const middle = this.middle[axis] + offset / before.scale - (offset + shift[axis]) / scale;
      this.middle[axis] = Math.min(this.data.size[axis], Math.max(0, middle));
    });
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    this.tip.hidden = true;
    this.present();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.paint(), this.isSlow ? SETTLING : 0);
  }

  listen() {
    const { canvas, pointers } = this;
    const pixel = (event) => [event.offsetX, event.offsetY];
    document.getElementById("zoom-in").onclick = () => this.move(2);
    document.getElementById("zoom-out").onclick = () => this.move(0.5);
    document.getElementById("zoom-home").onclick = () => {
      canvas.classList.remove("zoomed");
      this.home();
    };
    canvas.ondblclick = (event) => this.move(2, pixel(event));
    canvas.addEventListener("wheel", (event) => {
      if (this.zoom === 1 && event.deltaY > 0) return; // The page scrolls on.
      event.preventDefault();
      this.move(Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.0025)), pixel(event));
    }, { passive: false });
    canvas.onkeydown = (event) => {
      const shift = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (!shift && !factor) return;
      event.preventDefault();
      this.move(factor ?? 1, undefined, shift);
    };
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, pixel(event));
      this.tell(pixel(event));
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointerleave = (event) => (this.tip.hidden ||= event.pointerType === "mouse");
    canvas.onpointermove = (event) => {
      if (!pointers.has(event.pointerId)) return this.tell(pixel(event));
      const [from, to] = [pointers.get(event.pointerId), pixel(event)];
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      const span = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
      pointers.set(event.pointerId, to);
      const shift = [0, 1].map((axis) => (to[axis] - from[axis]) / pointers.size);
      if (other) this.move(span(to) / span(from), [0, 1].map((axis) => (to[axis] + other[axis]) / 2), shift);
      else if (shift.some(Boolean)) this.move(1, to, shift);
    };
  }

  // Which of some places is nearest to a pixel, if any is within so many; else -1.
  nearest(places, [x, y], reach) {
    const camera = this.camera;
    const [u, v] = [(x - camera.x) / camera.scale, (y - camera.y) / camera.scale];
    let [found, least] = [-1, (reach / camera.scale) ** 2];
    for (let k = 0; k < places.length; k += 2) {
      const squared = (places[k] - u) ** 2 + (places[k + 1] - v) ** 2;
      if (squared < least && places[k] !== null) [found, least] = [k / 2, squared];
    }
    return found;
  }

  // A title and pairs of a heading and a value, or nothing.
  describe(pixel) {
    const { data, painter: { view } } = this;
    const called = (k) => (view.names[k] === `#${k + 1}` ? `Facility ${k + 1}` : `${k + 1} · ${view.names[k]}`);
    const facility = this.nearest(view.facilities, pixel, view.names.length > MOST_BADGES ? 5 : 11);
    if (facility >= 0) {
      return [called(facility), Object.entries(view.details).map(([heading, cells]) => [heading, cells[facility]])];
    }
    const former = this.nearest(view.former, pixel, 9);
    if (former >= 0) {
      const successor = view.successors[former];
      return [view.formerNames[former], [["Today's facility", successor < 0 ? "closes" : `moves to ${called(successor)}`]]];
    }
    const customer = Math.max(...data.ends.map((end) => this.nearest(end, pixel, 10)));
    if (customer < 0) return null;
    const distance = view.distances[customer];
    const shares = view.shares.filter(([own]) => own === customer);
    const served = shares.length
      ? shares.map(([, k, share]) => [`${(100 * share).toFixed(1)}% at`, called(k)])
      : [["Facility", distance === null ? "none" : called(view.assignment[customer])]];
    return [data.labels[customer] || `Customer ${written(customer + 1)}`, [
      ["Demand", written(data.weights[customer])],
      ...served,
      ["Distance", distance === null ? "no route" : written(distance) + data.distanceUnit],
    ]];
  }

  tell([x, y]) {
    const { tip } = this;
    const found = this.describe([x, y]);
    tip.hidden = !found;
    if (!found) return;
    const element = (tag, ...content) => {
      const made = document.createElement(tag);
      made.append(...content);
      return made;
    };
    const rows = found[1].filter(([, value]) => value);
    tip.replaceChildren(element("b", found[0]), ...rows.map((row) => element("div", ...row.map((text) => element("span", text)))));
    const left = x + 16 + tip.offsetWidth > this.width ? x - 16 - tip.offsetWidth : x + 16;
    tip.style.left = `${Math.max(0, left)}px`;
    tip.style.top = `${Math.max(0, Math.min(y + 12, this.height - tip.offsetHeight))}px`;
  }
}

unpack(document.getElementById("map-data").textContent).then((data) => new MapView(document.getElementById("map"), data));
