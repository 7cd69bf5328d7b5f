// What a plot shows besides its lines: eclipses, passes, the first variable's limits, and lone samples.

import { loners } from "./series.js";

function clipped({ ctx, bbox }, draw) {
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  draw(ctx, bbox);
  ctx.restore();
}

// Each limit that is set, with its height on the canvas. `side` is 0 for a low one and 1 for a high one.
function limitsOf(plot, { limits, scale }) {
  const each = Object.entries(limits).flatMap(([name, bounds]) => bounds.map((bound, side) => ({ name, bound, side })));
  return each.filter(({ bound }) => bound !== null).map((limit) => ({ ...limit, y: Math.round(plot.valToPos(limit.bound, scale, true)) }));
}

export function drawBehind(plot, line, { passes = [], eclipses = [] }, colours) {
  clipped(plot, (ctx, { left, top, width, height }) => {
    const band = ([startS, endS], colour, thickness = height) => {
      const [from, to] = [startS, endS].map((timeS) => plot.valToPos(timeS, "x", true));
      ctx.fillStyle = colour;
      ctx.fillRect(from, top + height - thickness, Math.max(1, to - from), thickness);
    };
    for (const span of eclipses) band(span, colours.muted.faint);
    for (const span of passes) {
      band(span, colours.ok.faint);
      band(span, colours.ok.full, 4 * devicePixelRatio);
    }
    for (const { name, side, y } of limitsOf(plot, line)) {
      const edge = Math.min(Math.max(y, top), top + height);
      ctx.fillStyle = colours[name].faint;
      ctx.fillRect(left, edge, width, (side ? top : top + height) - edge);
    }
  });
}

export function drawMarks(plot, lines, tables, colours, font) {
  const pixel = devicePixelRatio;
  clipped(plot, (ctx, { left, width }) => {
    tables.forEach(([times, values], n) => {
      ctx.fillStyle = lines[n].colour.full;
      for (const i of loners(values)) {
        ctx.beginPath();
        ctx.arc(plot.valToPos(times[i], "x", true), plot.valToPos(values[i], lines[n].scale, true), 3 * pixel, 0, 2 * Math.PI);
        ctx.fill();
      }
    });
    Object.assign(ctx, { lineWidth: pixel, font: font.replace("12", 11 * pixel), textAlign: "left", textBaseline: "bottom" });
    ctx.setLineDash([5 * pixel, 4 * pixel]);
    for (const { name, bound, y } of limitsOf(plot, lines[0])) {
      ctx.strokeStyle = ctx.fillStyle = colours[name].full;
      ctx.beginPath();
      ctx.moveTo(left, y);
      ctx.lineTo(left + width, y);
      ctx.stroke();
      ctx.fillText(`${name} ${bound}`, left + 4 * pixel, y - 2 * pixel);
    }
  });
}
