// Shares the panel's height among its sections.

export interface Claim {
  /** The height of its content. */
  wanted: number;
  /** Its part, beside the others' weights, when they cannot all have what they want. */
  weight: number;
}

/** The first section is the steps. It is shown whole if this share of the room is enough for that. */
const STEPS_FIRST = 0.64;

/** Heights that add up to `room`. What nobody wants goes to the last. */
export function share(room: number, claims: Claim[]): number[] {
  const heights = new Map<Claim, number>();
  let [left, waiting] = [Math.max(0, room), claims];
  const grant = (granted: Claim[], height: (claim: Claim) => number): void => {
    for (const claim of granted) heights.set(claim, height(claim));
    for (const claim of granted) left -= heights.get(claim) ?? 0;
    waiting = waiting.filter((claim) => !granted.includes(claim));
  };
  if (claims[0] && claims[0].wanted <= room * STEPS_FIRST) grant([claims[0]], ({ wanted }) => wanted);
  while (waiting.length > 0) {
    const unit = left / waiting.reduce((sum, { weight }) => sum + weight, 0);
    const modest = waiting.filter(({ wanted, weight }) => wanted <= weight * unit);
    if (modest.length > 0) grant(modest, ({ wanted }) => wanted);
    else grant(waiting, ({ weight }) => Math.floor(weight * unit));
  }
  return claims.map((claim, index) => (heights.get(claim) ?? 0) + (index === claims.length - 1 ? left : 0));
}
