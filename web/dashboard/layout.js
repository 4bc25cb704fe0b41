// A worker that places a network's vertices with d3-force, so that the page stays responsive.
// It posts {positions, settled} as it goes.

import './d3-collection.min.js';
import './d3-dispatch.min.js';
import './d3-quadtree.min.js';
import './d3-timer.min.js';
import './d3-force.min.js';

const REPORT_MS = 500;
const LARGE = 1000;

/** @typedef {{x: number, y: number}} Point */

/** @param {LayoutJob} job */
function layOut({ends, strengths, positions}) {
  /** @type {Point[]} */
  const nodes = Array.from({length: positions.length / 2},
      (_, i) => ({x: positions[2 * i], y: positions[2 * i + 1]}));
  const degrees = new Uint32Array(nodes.length);
  for (const end of ends) ++degrees[end];
  // Dividing by the degree keeps a clique from collapsing to a point.
  const links = Array.from(strengths, (strength, i) => {
    const [source, target] = ends.subarray(2 * i);
    return {source, target, pull: strength / Math.min(degrees[source], degrees[target])};
  });

  // A picture that is mostly known is only nudged, so a live cluster keeps its shape.
  const known = nodes.filter(({x}) => !Number.isNaN(x)).length;
  const heat = known > 0.8 * nodes.length ? 0.15 : 1;
  const large = nodes.length > LARGE;
  const ticks = (large ? 70 : 250) * Math.sqrt(heat);
  const simulation = d3.forceSimulation(nodes).stop()
      .alpha(heat).alphaDecay(1 - 0.01 ** (1 / ticks))
      .force('link', d3.forceLink(links).distance(60).strength((/** @type {any} */ l) => l.pull))
      .force('charge', d3.forceManyBody().strength(-120).theta(large ? 1.5 : 0.9))
      .force('x', d3.forceX().strength(0.06))
      .force('y', d3.forceY().strength(0.06));
  if (!large) simulation.force('collide', d3.forceCollide(14));

  const report = (/** @type {boolean} */ settled) =>
    postMessage({positions: Float32Array.from(nodes.flatMap(({x, y}) => [x, y])), settled});
  let reported = large ? -Infinity : performance.now();
  for (let tick = 0; tick < ticks; ++tick) {
    simulation.tick();
    if (performance.now() - reported < REPORT_MS) continue;
    report(false);
    reported = performance.now();
  }
  report(true);
}

onmessage = (event) => layOut(event.data);
