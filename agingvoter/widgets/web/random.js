/**
 * Seeded uniform numbers in (0, 1), of 32 bits: Doty-Humphrey's generator sfc32.
 * Math.random takes no seed.
 */
export class Random {
  /** @param {number} seed */
  constructor(seed) {
    this.state = Int32Array.of(0, seed, 0, 1);
    for (let k = 0; k < 20; k++) this.uniform(); // until near seeds have parted
  }

  uniform() {
    const s = this.state;
    const bits = (s[0] + s[1] + s[3]++) | 0;
    s[0] = s[1] ^ (s[1] >>> 9);
    s[1] = s[2] + (s[2] << 3);
    s[2] = ((s[2] << 21) | (s[2] >>> 11)) + bits;
    return (bits + 2147483648.5) / 4294967296;
  }

  /** One of 0, 1, ..., count - 1. @param {number} count */
  below(count) {
    return (this.uniform() * count) | 0;
  }
}
