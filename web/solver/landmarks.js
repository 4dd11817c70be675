// Find the times that a solver must not step over. The twin of solver/breakpoints.py.

const RESOLUTION = 1e-13; // of a run's length; moments closer than this count as one
const APART = 8; // resolutions between two landmarks, which leaves room for a time tolerance beside each
// Cells of the first grid: several to a season, even in a short run, but never too many to scan.
const [PER_YEAR, FEWEST, MOST] = [16, 255, 20000];
const CUTS = 32; // a cell that holds a change is cut up this finely, and then by halves
// Sampling ever closer to a known landmark reveals narrow features that sit right beside it.
const LADDER = [0, ...[3, 4, 5, 6, 7, 8, 9].flatMap((n) => [10 ** -n, -(10 ** -n)])];
const PROBE_COST = 0.3; // units of work in a look at a probe, beyond working it out

export const resolution = (end) => RESOLUTION * end;

const latest = new WeakMap(); // for each system, its landmarks and the numbers that they rest on

/** The times in (0, end) where the rates may jump, and those where they may peak. */
export function landmarks(system, params, end, spend) {
  // Most sliders move none of them.
  const key = [end, ...system.probes.flatMap(({ machine }) => machine.used(params))];
  if (!latest.get(system)?.key.every((number, i) => Object.is(number, key[i]))) {
    latest.set(system, { key, found: search(system, params, end, spend) });
  }
  return latest.get(system).found;
}

function search(system, params, end, spend) {
  const timeTolerance = resolution(end);
  const cells = Math.min(Math.max(Math.floor(PER_YEAR * end), FEWEST), MOST);
  let grid = new Float64Array(cells + 1).map((_, i) => (end * i) / cells);
  const [jumps, peaks, fresh, out] = [[], [], [], new Float64Array(1)];
  for (const { machine, isJump, isOneWay } of end > 0 ? system.probes : []) {
    machine.bind(params);
    const level = (t) => {
      spend(PROBE_COST + machine.cost);
      return machine.run(out, t)[0];
    };
    if (!isOneWay) grid = refined(grid, fresh.splice(0), end);
    for (const time of changes(level, isOneWay ? [0, end] : grid, timeTolerance)) {
      (isJump ? jumps : peaks).push(time);
      fresh.push(time);
    }
  }
  return { jumps: thin(jumps, APART * timeTolerance, end), peaks: thin(peaks, APART * timeTolerance, end) };
}

/** Where a step function changes value: cut up each cell whose ends differ, and repeat. */
function changes(level, grid, timeTolerance) {
  const found = [];
  function zoom(low, high, before, after, cuts) {
    if (!(Math.abs(after - before) > 0)) return;
    if (high - low <= timeTolerance) return void found.push((low + high) / 2);
    for (let i = 1, from = low; i <= cuts; i++) {
      const to = i < cuts ? low + ((high - low) * i) / cuts : high;
      const value = i < cuts ? level(to) : after;
      zoom(from, to, before, value, 2);
      from = to;
      before = value;
    }
  }
  for (let i = 1, before = level(grid[0]); i < grid.length; i++) {
    const after = level(grid[i]);
    zoom(grid[i - 1], grid[i], before, after, CUTS);
    before = after;
  }
  return found;
}

function refined(grid, found, end) {
  if (!found.length) return grid;
  const points = new Float64Array(grid.length + found.length * LADDER.length);
  points.set(grid);
  let i = grid.length;
  for (const time of found) {
    for (const rung of LADDER) points[i++] = Math.min(Math.max(time + rung * end, 0), end);
  }
  return points.sort();
}

function thin(times, gap, end) {
  const sorted = times.filter((time) => time < end - gap / 4).sort((a, b) => a - b);
  return sorted.filter((time, i) => i === 0 || time - sorted[i - 1] > gap);
}
