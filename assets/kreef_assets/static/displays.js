// Dash components for output. A whole table is one component, since Dash pays for each one on every redraw.
"use strict";
(() => {
  const { createElement: h, useState, useEffect, useLayoutEffect, useRef } = window.React;

  // A ratio or a span of years stays on one line.
  const unbroken = (text = "") =>
    text.split(/(\d{4} \/ \w+|\d{4}–\d{4})/).map((part, place) => (place % 2 ? h("b", { key: place }, part) : part));

  function Grid({ cells: [header, ...rows], numeric, sort, order = "", extras }) {
    const frame = useRef();
    function squeeze() {
      const { current: box } = frame;
      delete box.dataset.squeeze;
      for (const step of ["1", "2", "3"]) if (box.scrollWidth > box.clientWidth) box.dataset.squeeze = step;
    }
    useLayoutEffect(squeeze);
    useEffect(() => {
      addEventListener("resize", squeeze);
      return () => removeEventListener("resize", squeeze);
    }, []);
    const content = (cell) => [
      cell.swatch && h("i", { key: "swatch", className: "dot", style: { background: cell.swatch } }),
      h("span", { key: "text", className: cell.flagged ? "flagged" : undefined }, unbroken(cell.text)),
      cell.detail && h("small", { key: "detail" }, cell.detail),
    ];
    const heading = (cell, column) => {
      const sorted = order.slice(1) === cell.text && { "-": "descending", "+": "ascending" }[order[0]];
      const next = sorted === "ascending" ? "" : `${sorted ? "+" : "-"}${cell.text}`;
      return h("th", { key: column, scope: "col", title: cell.help, className: numeric[column] ? "number" : "", "aria-sort": sorted || undefined },
        sort ? h("button", { "data-does": JSON.stringify({ view: { [sort]: next } }) }, content(cell)) : content(cell));
    };
    const line = (row, place) => h("tr", { key: place },
      row.map((cell, column) => h(column ? "td" : "th", {
        key: column, scope: column ? undefined : "row", className: numeric[column] ? "number" : "", style: { background: cell.background },
      }, content(cell))),
      extras && h("td", { className: "extra" },
        extras[place] && h("button", { className: "small", "data-does": JSON.stringify(extras[place][1]) }, extras[place][0])));
    return h("div", { className: "grid", tabIndex: 0, ref: frame },
      h("table", null, h("thead", null, h("tr", null, header.map(heading), extras && h("td"))), h("tbody", null, rows.map(line))));
  }

  // The TAC change that a CMP makes (solid) and that its rule asks for (dashed), against the index.
  function Curve({ x, asked, allowed, ticks, now, label, colour }) {
    const [left, right, top, bottom] = [54, 296, 22, 104];
    const reach = Math.min(Math.max(...allowed.map(Math.abs), 2.5), 100);
    const across = (value) => left + ((right - left) * (value - x[0])) / (x.at(-1) - x[0]);
    const up = (value) => (top + bottom) / 2 - ((bottom - top) * value) / (2.8 * reach);
    const path = (values, style) => h("polyline", {
      fill: "none", stroke: colour, ...style,
      points: values.flatMap((value, i) => (value !== null && Math.abs(value) <= 1.4 * reach ? `${across(x[i])},${up(value)}` : [])).join(" "),
    });
    const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
    const percent = (value) => `${value > 0 ? "+" : value < 0 ? "−" : ""}${Number(Math.abs(value).toPrecision(2))}%`;
    return h("svg", { className: "curve", viewBox: "0 0 300 140", role: "img", "aria-label": `TAC change against ${label}` },
      h("text", { x: 0, y: 12 }, "TAC change (dashed: before limits)"),
      [-reach, 0, reach].map((value) => h("g", { key: value },
        h("line", { x1: left, x2: right, y1: up(value), y2: up(value) }),
        h("text", { x: left - 5, y: up(value) + 4, textAnchor: "end" }, percent(value)))),
      h("line", { x1: across(ticks[1]), x2: across(ticks[1]), y1: top, y2: bottom }),
      ticks.map((at, place) => (place === 1 || Math.abs(across(at) - across(ticks[1])) > 72) &&
        h("text", { key: place, x: across(at), y: bottom + 14, textAnchor: ["start", "middle", "end"][place] }, place === 1 && now ? `now ${short.format(at)}` : short.format(at))),
      h("text", { x: (left + right) / 2, y: 136, textAnchor: "middle" }, label),
      path(asked, { strokeWidth: 1.5, strokeDasharray: "4 3" }), path(allowed, { strokeWidth: 3.5 }));
  }

  function Link({ label, path }) {
    const [copied, setCopied] = useState(false);
    const id = label.replaceAll(" ", "-");
    function copy() {
      document.getElementById(id).select();
      setCopied(document.execCommand("copy")); // the newer clipboard API needs https, which a meeting room seldom has
    }
    return h("div", { className: "field link" }, h("label", { htmlFor: id }, label),
      h("div", { className: "control" }, h("input", { id, readOnly: true, value: location.origin + path }),
        h("button", { onClick: copy, onBlur: () => setCopied(false), "aria-label": `Copy the ${label.toLowerCase()}` }, copied ? "Copied" : "Copy")));
  }

  function Recent({ current }) {
    const when = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const studies = window.kreef.recent().filter((study) => study.token !== current);
    return h("div", { className: "recent" }, h("h2", null, "Opened in this browser"),
      studies.length
        ? h("ul", null, studies.map((study) => h("li", { key: study.token },
          h("a", { href: `${window.kreef.prefix}s/${study.token}` }, study.name),
          h("small", null, `${when(study.time)}${study.readOnly ? ", read-only" : ""}`))))
        : h("p", { className: "note" }, "No other study yet."));
  }

  const done = new Set();
  function Effect({ id, does }) {
    useEffect(() => { if (!done.has(id)) { done.add(id); setTimeout(() => window.kreef_act(does)); } }, [id]);
    return null;
  }

  window.kreef_components = { ...window.kreef_components, Grid, Curve, Link, Recent, Effect };
})();
