// The state of the full playground: its settings, this run and the earlier ones.
/** @import { Trace } from "./experiment.js" */
/** @import { Case, Settings } from "./settings.js" */
import { Experiment } from "./experiment.js";
import { DEFAULTS, MOST_DISCS, settingsOf } from "./settings.js";

const MOST_EARLIER = 6;

export class Bench {
  constructor() {
    this.settings = DEFAULTS;
    this.experiment = new Experiment(DEFAULTS);
    /** @type {Trace[]} */
    this.earlier = [];
    /** A case's run for comparison, made unseen. @type {Trace | null} */
    this.rival = null;
    /** Whether the run holds paint that the settings do not. */
    this.meddled = false;
  }

  /** Whether the run has reached a consensus that nothing can break. */
  get agreed() {
    const { noise, t, up, n } = this.experiment.crowd;
    return !noise && t > 0 && up % n === 0;
  }

  /** @param {Partial<Settings>} change */
  change(change) {
    this.settings = { ...this.settings, ...change };
    if (Object.keys(change).some((name) => name !== "speed" && name !== "axes")) {
      this.rewind();
    }
  }

  /** @param {Case} example */
  load(example) {
    this.change(settingsOf(example));
    if (example.rival) {
      this.rival = new Experiment({ ...this.settings, ...example.rival }).run;
      this.earlier = [this.rival];
    }
  }

  rewind() {
    const { run, crowd } = this.experiment;
    // Dragging a slider starts many runs, too short to be worth keeping.
    if (run.done || this.agreed || crowd.t >= this.settings.speed / 2) {
      this.earlier = [...this.earlier, run].slice(-MOST_EARLIER);
    }
    this.experiment = new Experiment(this.settings);
    this.meddled = false;
  }

  /** Before a run, paint becomes part of the start. @param {number[][]} discs */
  paint(discs) {
    const { crowd } = this.experiment;
    const patch = [...this.settings.patch, ...discs];
    if (crowd.t === 0 && !this.meddled && patch.length <= MOST_DISCS) {
      this.settings = { ...this.settings, patch };
    } else {
      this.meddled = true;
    }
    this.experiment.paint(discs);
  }

  /** @param {number} deadline */
  prepare(deadline) {
    const traces = [this.experiment.theory, ...(this.rival ? [this.rival] : [])];
    for (const trace of traces) trace.extend(Infinity, deadline);
    return traces.some((trace) => !trace.done);
  }

  /** @param {number} steps @param {number} deadline */
  advance(steps, deadline) {
    this.experiment.run.extend(this.experiment.crowd.t + steps, deadline);
  }
}
