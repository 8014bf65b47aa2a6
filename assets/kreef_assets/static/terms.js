// The glossary's terms explain themselves where they stand: under the pointer, at a tap, or when Tab reaches them.
// They are underlined as ranges of the text that is already there, once the page is still, so a redraw pays nothing.
"use strict";
window.kreef_terms = (() => {
  const STILL_MS = 200;
  const MARGIN = 8; // pixels between an explanation and its term, or the edge of the window
  const REACH = 4; // pixels by which a finger may miss a term
  const PLACES = "th, td, label, p, h2, h3, dt, dd, li, figcaption, .js-plotly-plot text";
  const OWN_WORDS = ".own-words, .question, .reasons, .file, .column h3, .legend, .dot + span";
  const SKIPPED = `button:not(th *), a, select, textarea, code, pre, .listing, ${OWN_WORDS}`;
  const GENUS = /^\p{Lu}\. \p{Ll}/u; // the M of M. paradoxus is not natural mortality
  const CONTROLS = "button, input, select, textarea";
  const prefix = document.documentElement.dataset.prefix;

  const bySpelling = new Map();
  let anyTerm;
  let ownNames = [];
  let marks = []; // each has a term, its range of text, and the element that is its place
  let timer;
  let explained; // the mark whose explanation is showing
  let explainedBeforeTouch;
  let isTouch = false;
  let isTabbing = false;

  // ---- Finding the terms.

  // Whole words only, and the longest first, so that B/Bmsy is not taken for Bmsy.
  function anyOf(texts) {
    const longestFirst = texts.toSorted((one, other) => other.length - one.length);
    const escaped = longestFirst.map((text) => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&"));
    return new RegExp(`(?<![\\p{L}\\p{N}_])(?:${escaped.join("|")})(?![\\p{L}\\p{N}_])`, "gu");
  }

  function* textNodes(root) {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      yield walker.currentNode;
    }
  }

  function* marksIn(node, anyName) {
    const place = node.parentElement.closest(PLACES);
    if (!place || node.parentElement.closest(SKIPPED)) {
      return;
    }
    const text = anyName ? node.data.replace(anyName, (name) => " ".repeat(name.length)) : node.data;
    for (const found of text.matchAll(anyTerm)) {
      if (GENUS.test(text.slice(found.index))) {
        continue;
      }
      const range = new Range();
      range.setStart(node, found.index);
      range.setEnd(node, found.index + found[0].length);
      yield { term: bySpelling.get(found[0]), range, place };
    }
  }

  // A card explains each term once, and again in each heading of a table.
  function findMarks() {
    const names = ownNames.filter((name) => !bySpelling.has(name)); // an index called CPUE must not silence the term
    const anyName = names.length > 0 ? anyOf(names) : null;
    const seen = new Map();
    const found = [];
    for (const node of textNodes(document.getElementById("kreef"))) {
      for (const mark of marksIn(node, anyName)) {
        const scope = mark.place.closest("thead th, .card, .cmp, #page, #panel");
        const terms = seen.get(scope) ?? new Set();
        if (mark.place.closest("#page, #panel") && !terms.has(mark.term)) {
          seen.set(scope, terms.add(mark.term));
          found.push(mark);
        }
      }
    }
    return found;
  }

  // A term is underlined once in each screenful of the page, and of the panel. Its other marks still explain it.
  function onceAScreen(all) {
    const lastTops = new Map();
    const underlined = [];
    for (const mark of all) {
      const key = `${mark.place.closest("#page, #panel").id} ${mark.term.name}`;
      const { top, height } = mark.range.getBoundingClientRect();
      const isRepeat = lastTops.has(key) && top - lastTops.get(key) < innerHeight;
      if (height > 0 && !isRepeat) {
        lastTops.set(key, top);
        underlined.push(mark);
      }
    }
    return underlined;
  }

  // A label is reached by its field, and a heading that sorts by its button. Other text needs a stop of its own.
  function needsStop(place) {
    return place instanceof HTMLElement && !place.matches("label, .field *") && !place.querySelector(CONTROLS);
  }

  function markAll() {
    if (!anyTerm || !document.getElementById("kreef")) {
      return;
    }
    marks = findMarks();
    const underlined = onceAScreen(marks);
    const stops = new Set(underlined.map((mark) => mark.place).filter(needsStop));
    for (const place of document.querySelectorAll("[data-terms]")) {
      if (!stops.has(place)) {
        place.removeAttribute("tabindex");
        place.removeAttribute("data-terms");
      }
    }
    for (const place of stops) {
      place.tabIndex = 0;
      place.dataset.terms = "";
    }
    CSS.highlights?.set("term", new Highlight(...underlined.map((mark) => mark.range)));
  }

  function markSoon() {
    clearTimeout(timer);
    timer = setTimeout(markAll, STILL_MS);
  }

  async function loadGlossary() {
    const response = await fetch(`${prefix}help/terms.json`);
    for (const term of await response.json()) {
      for (const spelling of term.spellings) {
        bySpelling.set(spelling, term);
      }
    }
    anyTerm = anyOf(Array.from(bySpelling.keys()));
    markSoon();
  }

  // ---- Explaining them.

  function entry({ name, meaning }) {
    const line = document.createElement("p");
    const title = document.createElement("strong");
    title.textContent = name;
    line.append(title, " ", meaning);
    return line;
  }

  function hide() {
    explained = undefined;
    document.getElementById("explanation").replaceChildren();
  }

  function explain(some) {
    explained = some[0];
    const tip = document.getElementById("explanation");
    const terms = new Set(some.map((mark) => mark.term));
    tip.replaceChildren(...Array.from(terms, entry));
    const word = explained.range.getBoundingClientRect();
    const centred = word.left + (word.width - tip.offsetWidth) / 2;
    const left = Math.min(centred, innerWidth - tip.offsetWidth - MARGIN);
    const above = word.top - tip.offsetHeight - MARGIN;
    tip.style.left = `${Math.max(left, MARGIN)}px`;
    tip.style.top = `${above > MARGIN ? above : word.bottom + MARGIN}px`;
  }

  function markAt({ target, clientX: x, clientY: y }) {
    function holdsPoint(box) {
      const across = x >= box.left - REACH && x <= box.right + REACH;
      return across && y >= box.top - REACH && y <= box.bottom + REACH;
    }
    const plot = target.closest?.(".js-plotly-plot"); // whose text lets the pointer through
    const near = marks.filter((mark) => mark.place.contains(target) || plot?.contains(mark.place));
    return near.find((mark) => Array.from(mark.range.getClientRects()).some(holdsPoint));
  }

  function onPointerMove(event) {
    if (event.pointerType !== "mouse" || event.buttons) {
      return;
    }
    const mark = markAt(event);
    if (mark && mark !== explained) {
      explain([mark]);
    } else if (!mark && explained) {
      hide();
    }
  }

  function onPointerDown(event) {
    isTabbing = false;
    explainedBeforeTouch = explained;
    isTouch = event.pointerType !== "mouse";
    if (isTouch) {
      hide();
    }
  }

  // The first tap on a term explains it. The second does what its heading or label does.
  function onClick(event) {
    const mark = markAt(event);
    if (!mark || !isTouch || mark.term === explainedBeforeTouch?.term) {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
    explain([mark]);
  }

  function onKeyDown(event) {
    isTouch = false;
    isTabbing = event.key === "Tab";
    hide();
  }

  // A frame later, the browser has scrolled the place into view.
  function onFocus({ target }) {
    const place = target.labels?.[0] ?? target.closest("th, [data-terms]");
    const here = marks.filter((mark) => mark.place === place);
    if (isTabbing && here.length > 0) {
      requestAnimationFrame(() => explain(here));
    }
  }

  // ---- What other scripts use.

  // What the users have named is never a term, though it may hold one.
  function leaveAlone(names) {
    ownNames = names.filter(Boolean);
  }

  function onScreen() {
    markAll();
    const terms = Array.from(new Set(marks.map((mark) => mark.term)));
    return terms.sort((one, other) => one.name.localeCompare(other.name));
  }

  const changes = { childList: true, characterData: true, subtree: true };
  new MutationObserver(markSoon).observe(document.getElementById("react-entry-point"), changes);
  document.addEventListener("pointermove", onPointerMove);
  document.addEventListener("pointerdown", onPointerDown);
  document.addEventListener("click", onClick, true);
  document.addEventListener("keydown", onKeyDown);
  document.addEventListener("focusin", onFocus);
  document.addEventListener("scroll", hide, true);
  loadGlossary().catch(() => null); // the pages work without it

  return { leaveAlone, onScreen };
})();
