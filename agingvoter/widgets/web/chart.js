// Axes and marks in SVG, so that the style sheet colours them in either theme.
// Only numbers and the playground's own words are written into this markup.
import { brief, make } from "./dom.js";

/** @typedef {{low: number, high: number, log?: boolean, label: string,
 *   ticks?: [number, string][]}} Axis */

export class Chart {
  /** @param {string} description For a reader who cannot see it. */
  constructor(description) {
    this.element = make("div", { className: "av-chart", role: "img" });
    this.element.ariaLabel = description;
    this.element.innerHTML = "<svg><g></g><svg></svg><g></g></svg>";
    const layers = this.element.children[0].children;
    this.axes = layers[0];
    this.marks = layers[1];
    this.notes = layers[2];
    this.box = { left: 0, right: 1, top: 0, bottom: 1 };
    this.x = this.y = (/** @type {number} */ value) => value;
    this.drawn = "";
  }

  /** @param {Axis} across @param {Axis} up @param {number} room On the right, in em. */
  frame(across, up, room = 1.2) {
    const { clientWidth, clientHeight } = this.element;
    const em = Number.parseFloat(getComputedStyle(this.element).fontSize);
    const key = JSON.stringify([across, up, room, clientWidth, clientHeight, em]);
    if (key === this.drawn) return;
    this.drawn = key;
    const [left, top] = [4.4 * em, 0.8 * em];
    const right = Math.max(clientWidth - room * em, left + 1);
    const bottom = Math.max(clientHeight - 3 * em, top + 1);
    this.box = { left, right, top, bottom };
    this.x = scale(across, left, right);
    this.y = scale(up, bottom, top);

    const columns = ticksOf(across, (right - left) / (4 * em)).map(([v, text]) => {
      const x = this.x(v);
      return `<path class="av-grid" d="M${x},${top}V${bottom}"/>
        <text x="${x}" y="${bottom + 1.2 * em}" text-anchor="middle">${text}</text>`;
    });
    const rows = ticksOf(up, (bottom - top) / (2 * em)).map(([v, text]) => {
      const y = this.y(v);
      return `<path class="av-grid" d="M${left},${y}H${right}"/>
        <text x="${left - 5}" y="${y + em / 3}" text-anchor="end">${text}</text>`;
    });
    this.axes.innerHTML = `${columns.join("")}${rows.join("")}
      <path class="av-axis" d="M${left},${top}V${bottom}H${right}"/>
      <text x="${(left + right) / 2}" y="${bottom + 2.6 * em}"
        text-anchor="middle">${across.label}</text>
      <text transform="translate(${em},${(top + bottom) / 2}) rotate(-90)"
        text-anchor="middle">${up.label}</text>`;
    // An inner svg clips the marks. It spares a line that runs along an edge.
    const clip = { x: left, y: top - 2, width: right - left, height: bottom - top + 4 };
    for (const [name, value] of Object.entries(clip)) {
      this.marks.setAttribute(name, `${value}`);
    }
    this.marks.setAttribute("viewBox", Object.values(clip).join(" "));
  }

  /** @param {string[]} marks Clipped to the axes. @param {string[]} notes Not. */
  show(marks, notes = []) {
    this.marks.innerHTML = marks.join("");
    this.notes.innerHTML = notes.join("");
  }

  /** @param {number[][]} points @param {string} look */
  line(points, look) {
    const path = points.map(([x, y]) => [this.x(x).toFixed(1), this.y(y).toFixed(1)]);
    return `<path class="av-line ${look}" d="M${path.join("L")}"/>`;
  }

  /** @param {number} x @param {number} y @param {string} look */
  dot(x, y, look) {
    const cx = Math.max(this.x(x), this.box.left);
    const cy = Math.min(this.y(y), this.box.bottom);
    return `<circle class="av-dot ${look}" cx="${cx}" cy="${cy}" r="4.5"/>`;
  }

  /** @param {number} from @param {number} to @param {number} y @param {string} look */
  bar(from, to, y, look) {
    const corners = `${this.x(from)},${this.y(0)}V${this.y(y)}H${this.x(to)}`;
    return `<path class="av-bar ${look}" d="M${corners}V${this.y(0)}"/>`;
  }
}

/** @param {Axis} axis @param {number} from @param {number} to */
function scale({ low, high, log }, from, to) {
  /** @param {number} v On a log axis 0 goes off the edge, but not to infinity. */
  const warp = (v) => (log ? Math.log(Math.max(v, low / 10)) : v);
  const slope = (to - from) / (warp(high) - warp(low));
  return (/** @type {number} */ v) => from + slope * (warp(v) - warp(low));
}

/** @param {Axis} axis @param {number} most @returns {[number, string][]} */
function ticksOf({ low, high, log, ticks }, most) {
  if (ticks) return ticks;
  /** @type {[number, string][]} */
  const found = [];
  if (log) {
    for (let k = Math.ceil(Math.log10(low) - 1e-9); 10 ** k <= high; k++) {
      found.push([10 ** k, k < -2 ? `10⁻${"⁰¹²³⁴⁵⁶⁷⁸⁹"[-k]}` : brief(10 ** k)]);
    }
    return found;
  }
  const least = (high - low) / Math.min(Math.max(most, 2), 7);
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = unit * ([1, 2, 5].find((m) => m * unit >= least) ?? 10);
  for (let k = Math.ceil(low / step); k * step <= high * (1 + 1e-9); k++) {
    found.push([k * step, brief(Math.abs(k * step))]);
  }
  return found;
}
