// Moves the camera over what drawing.js paints, by mouse, finger or key.
const CLOSEST = 4000; // times nearer than the whole map
const SETTLING = 120; // ms after the last move until a slow map is painted afresh
const SLOW = 30; // ms for one painting
const SLIP = { mouse: 4, finger: 14 }; // pixels that a pointer may move in a click or a tap
const PRINTED_HEIGHT = [300, 600]; // pixels, at least and at most

class MapView {
  constructor(canvas, data, plan) {
    Object.assign(this, { canvas, data, painter: new Painter(data) });
    this.tip = new Tip(document.getElementById("tip"), this.painter);
    this.picture = document.createElement("canvas"); // The last painting, which is quick to move.
    this.pointers = new Map();
    this.painter.show(data.views[plan]);
    this.listenToControls();
    this.listenToPointers();
    this.home();
    new ResizeObserver(() => this.resized()).observe(canvas);
  }

  show(plan) {
    this.painter.show(this.data.views[plan]);
    this.resized();
  }

  get whole() {
    return { zoom: 1, middle: this.data.size.map((side) => side / 2) };
  }

  home() {
    Object.assign(this, this.whole);
    this.canvas.classList.remove("zoomed");
    this.resized();
  }

  resized() {
    this.tip.hide();
    if (!this.canvas.clientWidth || !this.canvas.clientHeight) return;
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.paint();
  }

  cameraOf({ width, height, zoom, middle }, covered) {
    const scale = zoom * Math.min(width / this.data.size[0], height / this.data.size[1]);
    const [x, y] = [width / 2 - middle[0] * scale, height / 2 - middle[1] * scale];
    return { width, height, zoom, scale, x, y, covered };
  }

  get camera() {
    const controls = [this.width - 46, 0, this.width, 118];
    return this.cameraOf(this, [controls]);
  }

  // Clears a canvas, and gives it the size of a camera's box.
  penFor(canvas, { width, height }) {
    const density = Math.max(2, devicePixelRatio); // At least that of paper.
    [canvas.width, canvas.height] = [width * density, height * density];
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    return pen;
  }

  paint() {
    const [started, camera] = [performance.now(), this.camera];
    this.penFor(this.canvas, camera);
    this.painter.draw(this.penFor(this.picture, camera), camera);
    this.painted = camera;
    this.present();
    this.isSlow = performance.now() - started > SLOW;
    this.canvas.dataset.camera = [camera.x, camera.y, camera.scale];
  }

  // Paper gets the whole map at its own size, whatever the screen shows.
  paintForPaper() {
    const [[across, down], [least, most]] = [this.data.size, PRINTED_HEIGHT];
    const height = Math.round(Math.min(most, Math.max(least, (PAPER_WIDTH * down) / across)));
    const camera = this.cameraOf({ width: PAPER_WIDTH, height, ...this.whole }, []);
    const painter = new Painter(this.data);
    painter.show(this.painter.view);
    const canvas = document.getElementById("printed-map");
    canvas.style.width = `${PAPER_WIDTH}px`;
    painter.draw(this.penFor(canvas, camera), camera);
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
    this.tip.hide();
    this.present();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.paint(), this.isSlow ? SETTLING : 0);
  }

  listenToControls() {
    const { canvas } = this;
    document.getElementById("zoom-in").onclick = () => this.move(2);
    document.getElementById("zoom-out").onclick = () => this.move(0.5);
    document.getElementById("zoom-home").onclick = () => this.home();
    // The bare wheel scrolls the page. A pinch on a touchpad comes as small turns with Ctrl.
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return this.tip.hide();
      event.preventDefault();
      const turn = Math.max(-50, Math.min(50, event.deltaY * (event.deltaMode ? 30 : 1)));
      this.move(Math.exp(-turn / 100), [event.offsetX, event.offsetY]);
    }, { passive: false });
    canvas.onkeydown = (event) => {
      const arrows = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
      const shift = this.zoom > 1 ? arrows[event.key] : undefined; // Else they scroll the page.
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if ((!shift && !factor) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.move(factor ?? 1, undefined, shift);
    };
  }

  // A press is a click or a tap until it has moved further than a hand slips, or a second finger joins it.
  listenToPointers() {
    const { canvas, pointers, tip } = this;
    const pixel = (event) => [event.offsetX, event.offsetY];
    const deviceOf = (event) => (event.pointerType === "mouse" ? "mouse" : "finger");
    canvas.onpointerdown = (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, pixel(event));
      this.isDragging = pointers.size > 1;
    };
    canvas.onpointermove = (event) => {
      const [from, to] = [pointers.get(event.pointerId), pixel(event)];
      if (!from) return tip.tell(to, "mouse");
      this.isDragging ||= apart(from, to) > SLIP[deviceOf(event)];
      const scrollsPage = deviceOf(event) === "finger" && pointers.size === 1 && this.zoom === 1;
      if (this.isDragging && !scrollsPage) this.drag(event.pointerId, from, to);
    };
    canvas.onpointerup = (event) => {
      const pressed = pointers.get(event.pointerId);
      pointers.delete(event.pointerId);
      if (pressed && !this.isDragging) tip.tellMore(pressed, deviceOf(event));
    };
    canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointerleave = (event) => event.pointerType === "mouse" && tip.hide();
    canvas.ondblclick = (event) => tip.hasPages || this.move(2, pixel(event));
    document.addEventListener("pointerdown", (event) => event.target.closest("#map, #tip") || tip.hide());
  }

  // One pointer shifts the map, and two also zoom it.
  drag(pointer, from, to) {
    const { pointers } = this;
    const other = [...pointers].find(([id]) => id !== pointer)?.[1];
    const shift = [0, 1].map((axis) => (to[axis] - from[axis]) / pointers.size);
    pointers.set(pointer, to);
    if (!other) return this.move(1, to, shift);
    const between = [0, 1].map((axis) => (to[axis] + other[axis]) / 2);
    this.move((apart(to, other) || 1) / (apart(from, other) || 1), between, shift);
  }
}
