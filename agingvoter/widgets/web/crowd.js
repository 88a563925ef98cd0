// The model itself: agents, one attempt at a time, on Poisson clocks.
/** @import { Profile } from "./profile.js" */
/** @typedef {(agent: number, random: Random) => number} Neighbour */
import { tabulate } from "./profile.js";
import { Random } from "./random.js";

/** Picks anyone but the agent itself. @param {number} n @returns {Neighbour} */
export function completeGraph(n) {
  return (agent, random) => {
    const other = random.below(n - 1);
    return other < agent ? other : other + 1;
  };
}

/** Picks one of the four sites next door. @param {number} side @returns {Neighbour} */
export function squareLattice(side) {
  const n = side * side;
  return (agent, random) => {
    const way = random.below(4);
    if (way < 2) return (agent + (way ? side : n - side)) % n;
    const column = agent % side;
    return agent - column + ((column + (way === 2 ? 1 : side - 1)) % side);
  };
}

export class Crowd {
  /**
   * @param {{n: number, neighbour: Neighbour, profile: Profile, noise: number,
   *   seed: number}} model Everyone starts at -1, with age 0.
   */
  constructor({ n, neighbour, profile, noise, seed }) {
    this.n = n;
    this.neighbour = neighbour;
    this.profile = profile;
    this.noise = noise;
    this.random = new Random(seed);
    this.p = tabulate(profile, 64);
    this.opinions = new Int8Array(n).fill(-1);
    this.ages = new Int32Array(n);
    this.up = 0;
    this.t = 0;
    this.lastFlip = 0;
    this.nextAttempt = this.wait();
    /** Whom the latest attempt copied; -1 if nobody. */
    this.copied = -1;
  }

  get x() {
    return this.up / this.n;
  }

  /** The time from one attempt to the next: each agent attempts at rate 1. */
  wait() {
    return -Math.log(this.random.uniform()) / this.n;
  }

  /** Make the next attempt, and return the agent that made it. */
  attempt() {
    const { random, opinions, ages } = this;
    this.t = this.nextAttempt;
    this.nextAttempt += this.wait();
    const agent = random.below(this.n);
    const age = ages[agent];
    if (age >= this.p.length) this.p = tabulate(this.profile, 2 * age);

    let opinion = opinions[agent];
    this.copied = -1;
    if (this.noise > 0 && random.uniform() < this.noise) {
      opinion = random.uniform() < 0.5 ? 1 : -1;
    } else if (random.uniform() < this.p[age]) {
      this.copied = this.neighbour(agent, random);
      opinion = opinions[this.copied];
    }
    if (opinion === opinions[agent]) ages[agent] = age + 1;
    else this.flip(agent);
    return agent;
  }

  /** @param {number} agent */
  flip(agent) {
    this.opinions[agent] *= -1;
    this.ages[agent] = 0;
    this.up += this.opinions[agent];
    this.lastFlip = this.t;
  }

  /** How a run is cut into calls does not change it. @param {number} t */
  runTo(t) {
    while (this.nextAttempt <= t) this.attempt();
    this.t = t;
  }

  /** Put round(x0 N) agents, picked at random, at +1. @param {number} x0 */
  scatter(x0) {
    const exact = x0 * this.n;
    // As in Python, a half goes to the even side.
    const count = exact % 1 === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact);
    for (let agent = 0; agent < this.n; agent++) {
      if (this.random.below(this.n - agent) < count - this.up) this.flip(agent);
    }
  }

  /** On a lattice, put a disc at +1. @param {number[]} disc In % of the side. */
  paint([down, across, radius]) {
    const side = Math.sqrt(this.n);
    const rowAt = (/** @type {number} */ percent) => (percent * side) / 100;
    const first = side * Math.max(Math.floor(rowAt(down - radius)), 0);
    const end = side * Math.min(Math.ceil(rowAt(down + radius)), side);
    for (let agent = first; agent < end; agent++) {
      const row = (Math.floor(agent / side) + 0.5) * 100 - down * side;
      const column = ((agent % side) + 0.5) * 100 - across * side;
      const inside = row * row + column * column <= (radius * side) ** 2;
      if (inside && this.opinions[agent] < 0) this.flip(agent);
    }
  }

  /** On a lattice, rho: the share of links whose ends disagree. */
  opposedLinks() {
    const { n, opinions } = this;
    const side = Math.sqrt(n);
    let opposed = 0;
    for (let agent = 0; agent < n; agent++) {
      const right = (agent + 1) % side ? agent + 1 : agent + 1 - side;
      if (opinions[agent] !== opinions[right]) opposed++;
      if (opinions[agent] !== opinions[(agent + side) % n]) opposed++;
    }
    return opposed / (2 * n);
  }
}
