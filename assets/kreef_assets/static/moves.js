// Moves a CMP's lines, band, point and name within a plot that Plotly has drawn. Plotly's own ways of doing so work
// through every trace and axis again, which takes longer than the simulation.
"use strict";
window.kreef_moves = (() => {
  const MOVABLE = new Set(["x", "y", "text", "textposition", "hovertext", "marker"]);
  const ANCHORS = { "middle left": "end", "middle center": "middle", "middle right": "start" };
  const LINE_HEIGHT = 1.3; // Plotly's, in letters' heights

  function isSameMarker(before = {}, marker = {}) {
    return JSON.stringify({ ...before, size: 0 }) === JSON.stringify({ ...marker, size: 0 });
  }

  function isUnbroken({ x, y }) {
    return !x.includes(null) && !y.includes(null);
  }

  function hasOnlyMoved(before, trace) {
    const changed = Object.keys({ ...before, ...trace }).filter((key) => before[key] !== trace[key]);
    const isPlainScatter = !(trace.type || trace.error_x || trace.error_y);
    if (!isPlainScatter || !changed.every((key) => MOVABLE.has(key))) {
      return false;
    }
    const isOneSize = !Array.isArray(trace.marker?.size) && isSameMarker(before.marker, trace.marker);
    return isOneSize && before.x.length === trace.x.length && isUnbroken(before) && isUnbroken(trace);
  }

  // Each axis has limits of its own, and the user has not zoomed.
  function hasFixedAxes(plot, layout) {
    const axes = Object.keys(layout).filter((key) => /^[xy]axis/.test(key));
    return axes.every((key) => String(layout[key].range) === String(plot.layout[key].range));
  }

  // A name may go from one line to two, or back. It comes escaped, and is centred on its place as Plotly would.
  function writeName(text, escaped, size) {
    const lines = escaped.split("<br>").map((line, number) => {
      const span = document.createElementNS(text.namespaceURI, "tspan");
      span.setAttribute("class", "line");
      span.setAttribute("dy", `${number * LINE_HEIGHT}em`);
      span.textContent = new DOMParser().parseFromString(line, "text/html").body.textContent;
      return span;
    });
    text.replaceChildren(...lines);
    const height = size * (1 + LINE_HEIGHT * (lines.length - 1));
    text.parentNode.setAttribute("transform", `translate(0,${0.75 * size - height / 2})`);
  }

  // Plotly binds each element to its trace, or to its place in the trace.
  function moveTrace(plot, drawn, trace) {
    const xAxis = plot._fullLayout[trace.xaxis.replace("x", "xaxis")];
    const yAxis = plot._fullLayout[trace.yaxis.replace("y", "yaxis")];
    const points = trace.x.map((x, place) => ({ x: xAxis.l2p(x), y: yAxis.l2p(trace.y[place]) }));
    const outline = `M${points.map(({ x, y }) => `${x},${y}`).join("L")}`;
    drawn.querySelector(".js-line")?.setAttribute("d", outline);
    drawn.querySelector(".js-fill")?.setAttribute("d", `${outline}Z`);
    for (const marker of drawn.querySelectorAll(".point")) {
      const { x, y } = points[marker.__data__.i];
      const scale = trace.marker.size / drawn.__data__[0].trace.marker.size;
      marker.setAttribute("transform", `translate(${x},${y}) scale(${scale})`);
    }
    for (const text of drawn.querySelectorAll(".textpoint text")) {
      const { x, y } = points[text.__data__.i];
      writeName(text, trace.text[text.__data__.i], trace.textfont.size);
      for (const line of [text, ...text.querySelectorAll("tspan.line")]) {
        line.setAttribute("x", x);
        line.setAttribute("y", y);
      }
      text.setAttribute("text-anchor", ANCHORS[trace.textposition]);
    }
  }

  // Whether it could. If not, more has changed than the places of some traces, and nothing has been done.
  function move(plot, before, { data, layout }) {
    if (before?.layout !== layout || before.data.length !== data.length || !hasFixedAxes(plot, layout)) {
      return false;
    }
    const moved = Array.from(data.keys()).filter((place) => data[place] !== before.data[place]);
    const groups = Array.from(plot.querySelectorAll(".scatterlayer .trace"));
    const drawn = new Map(groups.map((group) => [group.__data__[0].trace.index, group]));
    if (!moved.every((place) => drawn.has(place) && hasOnlyMoved(before.data[place], data[place]))) {
      return false;
    }
    for (const place of moved) {
      moveTrace(plot, drawn.get(place), data[place]);
      plot.data[place] = structuredClone(data[place]); // from which a download is drawn
    }
    return true;
  }

  return move;
})();
