/** The states and the District of Columbia, each with a rough share of the population in percent. */
// prettier-ignore
export const REGIONS: readonly { state: string; share: number }[] = Object.entries({
  AK: 0.2, AL: 1.5, AR: 0.9, AZ: 2.2, CA: 12, CO: 1.7, CT: 1.1, DC: 0.2, DE: 0.3, FL: 6.5, GA: 3.2, HI: 0.4, IA: 1,
  ID: 0.6, IL: 3.9, IN: 2, KS: 0.9, KY: 1.4, LA: 1.4, MA: 2.1, MD: 1.9, ME: 0.4, MI: 3, MN: 1.7, MO: 1.9, MS: 0.9,
  MT: 0.3, NC: 3.1, ND: 0.2, NE: 0.6, NH: 0.4, NJ: 2.8, NM: 0.6, NV: 0.9, NY: 6.1, OH: 3.6, OK: 1.2, OR: 1.3, PA: 3.9,
  RI: 0.3, SC: 1.5, SD: 0.3, TN: 2.1, TX: 8.8, UT: 1, VA: 2.6, VT: 0.2, WA: 2.3, WI: 1.8, WV: 0.5, WY: 0.2,
}).map(([state, share]) => ({ state, share }));
