// Dash components for output. A whole table is one component, since Dash pays for each one on every redraw.
"use strict";
(() => {
  const { createElement: h, useEffect, useLayoutEffect, useRef } = window.React;

  // ---- Tables.

  const FEW_COLUMNS = 3;
  const MOST_STACKED = 8; // columns

  // A ratio or a span of years stays on one line.
  function unbroken(text = "") {
    const parts = text.split(/(\d{4} \/ \w+|\d{4}–\d{4})/); // what matches is at the odd places
    return parts.map((part, place) => (place % 2 === 1 ? h("b", { key: place }, part) : part));
  }

  function cellContent(cell) {
    return [
      cell.swatch && h("i", { key: "swatch", className: "dot", style: { background: cell.swatch } }),
      cell.before && h("i", { key: "before", className: "before", title: "Before the drag" }, `${cell.before} →`),
      h("span", { key: "text", className: cell.flagged ? "flagged" : undefined }, unbroken(cell.text)),
      cell.detail && h("small", { key: "detail" }, cell.detail),
    ];
  }

  // A cell with a swatch names a CMP, which `highlight.js` lights with its row or column.
  function cmpOf(cell) {
    return cell.swatch ? cell.text : undefined;
  }

  function headingContent(cell) {
    return cmpOf(cell) ? h("button", { className: "pick" }, cellContent(cell)) : cellContent(cell);
  }

  // An order is a sign and a heading. Clicks on a heading go round descending, ascending and unsorted.
  function sorting(order, heading) {
    if (order === `-${heading}`) {
      return { direction: "descending", nextOrder: `+${heading}` };
    }
    if (order === `+${heading}`) {
      return { direction: "ascending", nextOrder: "" };
    }
    return { direction: undefined, nextOrder: `-${heading}` };
  }

  function extraCell(extra) {
    if (!extra) {
      return h("td", { className: "extra" });
    }
    const [label, does] = extra;
    const button = h("button", { className: "small", "data-does": JSON.stringify(does) }, label);
    return h("td", { className: "extra" }, button);
  }

  // Tightens a table step by step until it fits its frame. It starts afresh when its shape or the frame changes.
  function useSqueezedFrame(shape) {
    const frame = useRef();
    function squeeze() {
      const box = frame.current;
      for (const step of ["1", "2", "3"]) {
        if (step > (box.dataset.squeeze ?? "") && box.scrollWidth > box.clientWidth) {
          box.dataset.squeeze = step;
        }
      }
    }
    function afresh() {
      delete frame.current.dataset.squeeze;
      delete frame.current.dataset.scrolls;
      squeeze();
    }
    function watchWidth() {
      const box = frame.current;
      let width = box.clientWidth;
      // The table alone can grow too, as when the font arrives.
      function refit() {
        if (!frame.current) {
          return;
        }
        if (box.clientWidth === width) {
          squeeze();
        } else {
          width = box.clientWidth;
          afresh();
        }
        box.toggleAttribute("data-scrolls", box.scrollWidth > width + 1);
      }
      const observer = new ResizeObserver(() => requestAnimationFrame(refit));
      observer.observe(box);
      observer.observe(box.firstChild);
      return () => observer.disconnect();
    }
    useLayoutEffect(afresh, [shape]);
    useLayoutEffect(squeeze);
    useEffect(watchWidth, []);
    return frame;
  }

  // Words in several columns would be a word to a line on a phone. A few figures would be far from their names on a
  // projector.
  function kindOfTable(numeric) {
    const columnsOfWords = numeric.slice(1).filter((isNumeric) => !isNumeric).length;
    if (numeric.length <= FEW_COLUMNS) {
      return numeric[1] ? "slim" : undefined;
    }
    return columnsOfWords > 1 && numeric.length <= MOST_STACKED ? "wordy" : undefined;
  }

  function Grid({ cells, numeric, sort, order = "", extras }) {
    const [header, ...rows] = cells;
    const frame = useSqueezedFrame(JSON.stringify([header, rows.map((row) => row[0].text)]));
    const kind = kindOfTable(numeric);

    function heading(cell, column) {
      if (!cell.text) {
        return h("td", { key: column });
      }
      const { direction, nextOrder } = sorting(order, cell.text);
      const className = numeric[column] ? "number" : "";
      let content = headingContent(cell);
      if (sort) {
        const does = { view: { [sort]: nextOrder } };
        content = h("button", { "data-does": JSON.stringify(does) }, cellContent(cell));
      }
      return h(
        "th",
        { key: column, scope: "col", title: cell.help, className, "aria-sort": direction, "data-cmp": cmpOf(cell) },
        content,
      );
    }

    function bodyCell(cell, column) {
      const className = numeric[column] ? "number" : "";
      const style = { background: cell.background };
      if (column === 0) {
        return h("th", { key: column, scope: "row", className, style }, headingContent(cell));
      }
      const label = kind === "wordy" && cell.text ? header[column].text : undefined;
      const attributes = { key: column, className, style, "data-cmp": cmpOf(header[column]), "data-label": label };
      return h("td", attributes, cellContent(cell));
    }

    function line(row, place) {
      return h("tr", { key: place, "data-cmp": cmpOf(row[0]) }, row.map(bodyCell), extras && extraCell(extras[place]));
    }

    const head = h("thead", null, h("tr", null, header.map(heading), extras && h("td")));
    const body = h("tbody", null, rows.map(line));
    return h("div", { className: "grid", tabIndex: 0, ref: frame }, h("table", { className: kind }, head, body));
  }

  // ---- A CMP's curve.

  const PLOT = { left: 54, right: 296, top: 22, bottom: 104 };
  const TICK_WIDTH = 72;
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

  function signedPercent(value) {
    const size = Number(Math.abs(value).toPrecision(2));
    if (value > 0) {
      return `+${size}%`;
    }
    if (value < 0) {
      return `−${size}%`;
    }
    return "0%";
  }

  // The TAC change that a CMP makes (solid) and that its rule asks for (dashed), against the index.
  function Curve({ x, asked, allowed, ticks, now, label, colour }) {
    const { left, right, top, bottom } = PLOT;
    const [lowTick, middleTick, highTick] = ticks;
    const reach = Math.min(Math.max(...allowed.map(Math.abs), 2.5), 100);

    function across(index) {
      return left + ((right - left) * (index - x[0])) / (x.at(-1) - x[0]);
    }

    function up(change) {
      return (top + bottom) / 2 - ((bottom - top) * change) / (2.8 * reach);
    }

    function path(changes, style) {
      const points = [];
      for (const [place, change] of changes.entries()) {
        if (change !== null && Math.abs(change) <= 1.4 * reach) {
          points.push(`${across(x[place])},${up(change)}`);
        }
      }
      return h("polyline", { fill: "none", stroke: colour, ...style, points: points.join(" ") });
    }

    function gridLine(change) {
      const line = h("line", { x1: left, x2: right, y1: up(change), y2: up(change) });
      const text = h("text", { x: left - 5, y: up(change) + 4, textAnchor: "end" }, signedPercent(change));
      return h("g", { key: change }, line, text);
    }

    function tickLabel(index, textAnchor, text) {
      return h("text", { x: across(index), y: bottom + 14, textAnchor }, text);
    }

    function endLabel(index, textAnchor) {
      const clearOfMiddle = Math.abs(across(index) - across(middleTick)) > TICK_WIDTH;
      return clearOfMiddle ? tickLabel(index, textAnchor, compact.format(index)) : null;
    }

    const middleText = compact.format(middleTick);
    return h(
      "svg",
      { className: "curve", viewBox: "0 0 300 140", role: "img", "aria-label": `TAC change against ${label}` },
      h("text", { x: 0, y: 12 }, "TAC change (dashed: before limits)"),
      [-reach, 0, reach].map(gridLine),
      h("line", { x1: across(middleTick), x2: across(middleTick), y1: top, y2: bottom }),
      endLabel(lowTick, "start"),
      tickLabel(middleTick, "middle", now ? `now ${middleText}` : middleText),
      endLabel(highTick, "end"),
      h("text", { x: (left + right) / 2, y: 136, textAnchor: "middle" }, label),
      path(asked, { strokeWidth: 1.5, strokeDasharray: "4 3" }),
      path(allowed, { strokeWidth: 3.5 }),
    );
  }

  // ---- Effects.

  // Does something once, however often it is drawn.
  const done = new Set();
  function Effect({ id, does }) {
    useEffect(() => {
      if (!done.has(id)) {
        done.add(id);
        setTimeout(() => window.kreef_act(does));
      }
    }, [id]);
    return null;
  }

  window.kreef_components = { ...window.kreef_components, Grid, Curve, Effect };
})();
