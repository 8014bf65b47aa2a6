// The Dash component of the plain view's cards.
"use strict";
(() => {
  const { createElement: h } = window.React;

  function bar(chance) {
    const filled = h("i", { style: { width: `${100 * chance}%` } });
    return h("dd", { className: "chance", "aria-hidden": true }, filled);
  }

  function line({ label, value, detail, chance }) {
    const figure = h("dd", { className: "figure" }, value);
    const words = detail && h("dd", null, detail);
    return h("div", { key: label }, h("dt", null, label), figure, chance !== null && bar(chance), words);
  }

  function hideButton(name, does) {
    return h("button", { className: "small", "data-does": JSON.stringify(does), "aria-label": `Hide ${name}` }, "Hide");
  }

  function card({ name, colour, about, badge, lines, hide }) {
    const title = h("h2", { className: "own-words" }, name, badge && h("span", { className: "badge fitted" }, badge));
    const words = h("p", { className: "note" }, about);
    const head = h("div", { className: "plain-head" }, title, hide && hideButton(name, hide), words);
    const attributes = { key: name, className: "card plain", style: { "--colour": colour } };
    return h("section", attributes, head, h("dl", null, lines.map(line)));
  }

  function PlainCards({ cards }) {
    const rows = 1 + Math.max(0, ...cards.map((each) => each.lines.length));
    return h("div", { className: "plain-cards", style: { "--rows": rows } }, cards.map(card));
  }

  window.kreef_components = { ...window.kreef_components, PlainCards };
})();
