// A bar chart of answers by depth, with the band that is being searched shaded.

import { plural } from "./dom.js";

const MARGIN = { left: 12, right: 12, top: 22, bottom: 20 };
const NARROWEST_BAR = 4;
const LABEL_WIDTH = 70;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

/** `depths` maps a depth to its number of answers; `progress` is a running job's. */
export function plot(svg, depths, progress) {
  const [width, height] = [svg.clientWidth - MARGIN.left - MARGIN.right, svg.clientHeight - MARGIN.top - MARGIN.bottom];
  const inBand = Number.isInteger(progress?.to_depth);
  let deepest = inBand ? progress.to_depth : 0;
  for (const depth of depths.keys()) deepest = Math.max(deepest, depth);
  const depthsPerBar = Math.ceil((deepest + 1) / Math.max(1, Math.floor(width / NARROWEST_BAR)));
  const bars = Array.from({ length: Math.floor(deepest / depthsPerBar) + 1 }, () => 0);
  for (const [depth, count] of depths) bars[Math.floor(depth / depthsPerBar)] += count;

  const [tallest, step, floor] = [Math.max(...bars), width / Math.max(bars.length, 10), MARGIN.top + height];
  const left = (bar) => MARGIN.left + bar * step;
  const parts = [shape("line", { x1: MARGIN.left, x2: MARGIN.left + width, y1: floor, y2: floor })];
  if (inBand) {
    const [from, to] = [progress.from_depth, progress.to_depth + 1].map((depth) => left(depth / depthsPerBar));
    parts.push(shape("rect", { class: "band", x: from, y: MARGIN.top, width: Math.max(1, to - from), height }));
  }
  bars.forEach((count, bar) => {
    const depth = bar * depthsPerBar;
    if (count > 0) {
      const size = Math.max(1, (count / tallest) * height);
      const where = depthsPerBar > 1 ? `depths ${depth} to ${depth + depthsPerBar - 1}` : `depth ${depth}`;
      const place = { class: "bar", x: left(bar), y: floor - size, width: step * 0.8, height: size };
      parts.push(shape("rect", place, shape("title", {}, `${plural(count, "answer")} at ${where}`)));
    }
    if (deepest > 0 && bar % Math.ceil(LABEL_WIDTH / step) === 0 && (bars.length - bar) * step > LABEL_WIDTH / 3) {
      parts.push(shape("text", { x: left(bar + 0.4), y: floor + 14, "text-anchor": "middle" }, depth));
    }
  });
  const summary = tallest > 0 ? `the tallest bar is ${plural(tallest, "answer")}` : "no answers to plot";
  svg.replaceChildren(...parts, shape("text", { x: MARGIN.left, y: 15 }, summary));
  svg.setAttribute("aria-label", `Answers by depth, up to depth ${deepest}: ${summary}`);
}
