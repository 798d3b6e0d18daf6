// Writes labels where they cover no marker and no other label. A label is clearly nearest to its
// own marker, or else has a line to it. A marker is { at, radius }, and a box [left, top, right, bottom].
const CLEARLY = 6; // pixels by which it is nearer to its own marker than to any other
const LEADS = [9, 18, 30, 46, 66, 90]; // pixels: the lengths of line that are tried
const HEADINGS = [0, 180, -90, 90, -35, 35, -145, 145, -60, 60, -120, 120, -15, 15, -165, 165]; // degrees

const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const overlap = (a, b) => a[0] < b[2] && a[2] > b[0] && a[1] < b[3] && a[3] > b[1];
const boxAround = ([x, y], across, down) => [x - across, y - down, x + across, y + down];

function gapBetween([left, top, right, bottom], { at: [x, y], radius }) {
  return Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom)) - radius;
}

// Points along a line, near enough to each other to stand for it.
function pointsAlong(from, to) {
  const count = Math.ceil(apart(from, to) / 3);
  return Array.from({ length: count }, (_, k) => [0, 1].map((axis) => from[axis] + ((to[axis] - from[axis]) * k) / count));
}

class Labels {
  constructor(pen, camera) {
    Object.assign(this, { pen, camera, markers: [], taken: [...camera.covered] });
  }

  avoid(markers) {
    this.markers = markers;
  }

  // Says whether there was room. A label with a line reads `ledText`, and keeps well away from other markers if it can.
  place(marker, text, ledText = text) {
    if (!text || !this.markers.includes(marker)) return false;
    const others = this.markers.filter((other) => other !== marker);
    const keepsAway = ({ box }, gap) => others.every((other) => gapBetween(box, other) > gap);
    const beside = this.spotsFor(marker, text, [0]);
    let spot = beside.find((each) => this.isNearest(each, marker, others));
    if (!spot) {
      const led = this.spotsFor(marker, ledText, LEADS);
      const first = (gap) => led.find((each) => keepsAway(each, gap) && this.canLead(each, marker, others));
      spot = first(2 * CLEARLY) ?? first(2);
      if (!spot) return false;
      this.lead(spot);
    }
    this.taken.push(spot.box);
    this.write(spot.text, ...spot.middle);
    return true;
  }

  // The places around a marker, at these distances, that are in sight and not taken.
  spotsFor({ at, radius }, text, distances) {
    const [across, down] = [this.pen.measureText(text).width / 2 + 1, 7];
    const spots = distances.flatMap((distance) => HEADINGS.map((degrees) => {
      const heading = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
      const out = (length) => [0, 1].map((axis) => at[axis] + length * heading[axis]);
      const [start, end] = [out(radius), out(radius + 2 + distance)];
      // The box touches the end of the line with a corner, or the middle of a side.
      const [dx, dy] = heading.map((part) => (Math.abs(part) < 0.3 ? 0 : Math.sign(part)));
      const middle = [end[0] + dx * across, end[1] + dy * down];
      return { text, start, end, middle, box: boxAround(middle, across, down) };
    }));
    const { width, height } = this.camera;
    const isInside = ([left, top, right, bottom]) => left >= 0 && top >= 0 && right <= width && bottom <= height;
    return spots.filter(({ box }) => isInside(box) && !this.taken.some((other) => overlap(box, other)));
  }

  // Both by its edge and by its middle.
  isNearest({ middle, box }, marker, others) {
    const [gap, distance] = [gapBetween(box, marker), apart(middle, marker.at)];
    return others.every((other) => gapBetween(box, other) > gap + CLEARLY && apart(middle, other.at) > distance + CLEARLY);
  }

  // A line passes no label and no marker, unless that lies on top of its own.
  canLead({ start, end }, marker, others) {
    const separate = others.filter((other) => apart(other.at, marker.at) > other.radius);
    return pointsAlong(start, end).every((point) => (
      separate.every((other) => apart(point, other.at) > other.radius + 1) &&
      !this.taken.some((box) => overlap(boxAround(point, 0, 0), box))
    ));
  }

  lead({ start, end }) {
    const { pen } = this;
    pen.beginPath();
    pen.moveTo(...start);
    pen.lineTo(...end);
    Object.assign(pen, { strokeStyle: shade("ink"), lineWidth: 0.9 }).stroke();
    this.taken.push(...pointsAlong(start, end).slice(1).map((point) => boxAround(point, 1, 1)));
  }

  write(text, x, y) {
    Object.assign(this.pen, { strokeStyle: "white", lineWidth: 3.5, fillStyle: shade("ink") });
    this.pen.strokeText(text, x, y);
    this.pen.fillText(text, x, y);
  }
}
