// The mean field: the shares of agents by opinion and age, by classical Runge-Kutta.
/** @import { Profile } from "./profile.js" */
import { tabulate } from "./profile.js";

const LONGEST_STEP = 0.125;

/** Ages are at most Poisson with mean t: none gets this far. @param {number} t */
function rungsBy(t) {
  return Math.ceil(t + 10 * Math.sqrt(t) + 30);
}

export class Ladder {
  /**
   * @param {{profile: Profile, noise: number, x0: number, until: number}} model
   */
  constructor({ profile, noise, x0, until }) {
    this.p = tabulate(profile, rungsBy(until));
    this.noise = noise;
    this.t = 0;
    // Entry 2i is the share at +1 with age i, and entry 2i + 1 the share at -1.
    const blank = () => new Float64Array(2 * this.p.length);
    this.shares = blank();
    this.shares.set([x0, 1 - x0]);
    this.trial = blank();
    this.slopes = [blank(), blank(), blank(), blank()];
  }

  get x() {
    return campShare(this.shares, 0, this.shares.length);
  }

  /**
   * Write d(shares)/dt into `slope`. Both camps get the same arithmetic, so that
   * rounding cannot break a tie.
   * @param {Float64Array} shares @param {Float64Array} slope @param {number} size
   */
  derive(shares, slope, size) {
    const { p, noise } = this;
    const flips = [0, 0];
    for (const camp of [0, 1]) {
      const y = campShare(shares, 1 - camp, size);
      let aging = 0;
      let flipping = 0;
      for (let k = camp; k < size; k += 2) {
        const phi = noise / 2 + (1 - noise) * p[k >> 1] * y;
        slope[k] = aging - shares[k];
        aging = (1 - phi) * shares[k];
        flipping += phi * shares[k];
      }
      flips[camp] = flipping;
    }
    slope[0] += flips[1];
    slope[1] += flips[0];
  }

  /** @param {number} t At most `until`. */
  runTo(t) {
    const { shares, trial } = this;
    const [k1, k2, k3, k4] = this.slopes;
    const size = 2 * rungsBy(t);
    const steps = Math.ceil((t - this.t) / LONGEST_STEP);
    const h = (t - this.t) / steps;
    /** @param {Float64Array} slope @param {number} dt */
    const ahead = (slope, dt) => {
      for (let k = 0; k < size; k++) trial[k] = shares[k] + dt * slope[k];
      return trial;
    };
    for (let step = 0; step < steps; step++) {
      this.derive(shares, k1, size);
      this.derive(ahead(k1, h / 2), k2, size);
      this.derive(ahead(k2, h / 2), k3, size);
      this.derive(ahead(k3, h), k4, size);
      for (let k = 0; k < size; k++) {
        const share = shares[k] + (h / 6) * (k1[k] + 2 * (k2[k] + k3[k]) + k4[k]);
        // Processors are very slow with numbers that have nearly underflowed.
        shares[k] = Math.abs(share) < 1e-200 ? 0 : share;
      }
    }
    this.t = t;
  }
}

/** @param {Float64Array} shares @param {number} camp @param {number} size */
function campShare(shares, camp, size) {
  let sum = 0;
  for (let k = camp; k < size; k += 2) sum += shares[k];
  return sum;
}
