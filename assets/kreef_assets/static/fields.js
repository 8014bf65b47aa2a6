// Dash components for input: native controls that keep what is typed while the page redraws around them.
"use strict";
(() => {
  const { createElement: h, useState, useRef, useEffect } = window.React;
  const TYPING_MS = { number: 120, text: 500, area: 700, lines: 900 };

  // Up and down arrows move a number by one in its last written digit.
  function stepped(text, direction) {
    const decimals = text.split(/[.,]/)[1]?.length ?? 0, value = Number(text.replace(",", "."));
    return text && Number.isFinite(value) ? (value + direction / 10 ** decimals).toFixed(decimals) : text;
  }

  function Field({ id, kind, label, value = "", help, unit, placeholder, options, assumed, error, edit, view, disabled }) {
    const [draft, setDraft] = useState(null); // the user's text, while it differs from the server's or is being typed
    const [problem, setProblem] = useState("");
    const state = useRef({}).current;
    const instant = !(kind in TYPING_MS);

    function commit() {
      clearTimeout(state.timer);
      const text = state.unsent;
      if (text === undefined) return;
      state.unsent = undefined;
      if (view) return window.kreef.choose({ [view]: text });
      state.waiting = (state.waiting ?? 0) + 1;
      const answer = (reply) => {
        state.waiting -= 1;
        state.failed = Boolean(reply.message);
        setProblem(reply.error ?? reply.message ?? "");
        if (state.failed && instant) setDraft(null);
        if (reply.revision) state.seen = reply.revision;
        if (state.gone && reply.message) window.kreef_notices.show(`${label} was not changed. ${reply.error ?? reply.message}`, null, true);
      };
      window.kreef.edit({ ...edit, text, seen: state.seen ?? window.kreef.revision() }, { answer });
    }

    function change(text) {
      setDraft(text);
      state.unsent = text;
      window.kreef.busy();
      clearTimeout(state.timer);
      if (instant) commit();
      else state.timer = setTimeout(commit, TYPING_MS[kind]);
    }

    const settled = () => state.unsent === undefined && !state.waiting;
    useEffect(() => {
      // The server's value has changed. It takes over, unless it is the echo of what is still being typed.
      const echo = state.focused && !instant && (view || state.seen >= window.kreef.revision());
      if (settled() && !echo) { setDraft(null); setProblem(""); state.failed = false; }
    }, [value]);
    useEffect(() => {
      addEventListener("pagehide", commit);
      return () => { removeEventListener("pagehide", commit); state.gone = true; commit(); };
    }, []);

    const text = draft ?? value, message = problem || error;
    const control = {
      id, disabled, "aria-invalid": Boolean(message), "aria-describedby": `${id}-about`,
      onChange: ({ target }) => change(kind === "check" ? String(target.checked) : target.value),
      onFocus() { state.focused = true; state.seen = instant ? undefined : window.kreef.revision(); },
      onBlur() {
        state.focused = false;
        if (settled() && !state.failed && !view && !document.querySelector("body[data-busy=true]")) setDraft(null);
        commit();
      },
      onKeyDown(event) {
        const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
        if (event.key === "Enter" && event.target.tagName === "INPUT") commit();
        if (event.key === "Escape") { state.unsent = undefined; state.failed = false; setDraft(null); setProblem(""); }
        if (direction && kind === "number") { event.preventDefault(); change(stepped(text, direction)); }
      },
    };
    const caption = h("label", { htmlFor: id }, label, assumed && h("span", { className: "assumed" }, "assumed"));
    const about = h("div", { id: `${id}-about`, className: "about" },
      message && h("p", { className: "error", role: "alert" }, message), help && h("p", null, help));
    if (kind === "check") {
      return h("div", { className: "field check" }, h("input", { ...control, type: "checkbox", checked: text === "true" }), caption, about);
    }
    const typed = { ...control, value: text, placeholder };
    const input = kind === "select"
      ? h("select", { ...control, value: text }, options.map(([key, words]) => h("option", { key, value: key }, words)))
      : kind === "area" || kind === "lines"
        ? h("textarea", { ...typed, rows: Math.min(Math.max(text.split("\n").length, kind === "area" ? 3 : 1), 12) })
        : h("input", { ...typed, type: "text", autoComplete: "off", spellCheck: false });
    const file = kind === "lines" && h(Upload, { id: `${id}-file`, label: "From a file", accept: ".csv,.tsv,.txt,.xlsx", disabled, edit: { ...edit, action: "set from file" } });
    return h("div", { className: `field ${kind}` }, caption,
      h("div", { className: "control" }, input, unit && h("span", { className: "unit" }, unit)), about, file);
  }

  function Upload({ id, label, accept, edit, disabled }) {
    const [problem, setProblem] = useState("");
    function onChange({ target }) {
      if (target.files[0]) window.kreef.edit(edit, { file: target.files[0], answer: (reply) => setProblem(reply.message ?? "") });
      target.value = "";
    }
    return h("div", { className: "upload" },
      h("input", { id, type: "file", accept, disabled, onChange }),
      h("label", { htmlFor: id, className: "button icon-upload" }, label),
      problem && h("p", { className: "error", role: "alert" }, problem));
  }

  // Pasted text stays in its box until it has been read without fault.
  function Paste({ id, label, edit, disabled }) {
    const key = `kreef:${location.pathname}:${id}`;
    const [text, show] = useState(() => sessionStorage.getItem(key) ?? "");
    const [problem, setProblem] = useState("");
    const setText = (value) => { show(value); try { sessionStorage.setItem(key, value); } catch { /* too large to keep */ } };
    const answer = (reply) => { setProblem(reply.message ?? ""); if (!reply.message) setText(""); };
    return h("div", { className: "field paste" },
      h("label", { htmlFor: id }, label),
      h("textarea", { id, rows: 4, value: text, disabled, wrap: "off", "aria-invalid": Boolean(problem), onChange: (event) => setText(event.target.value) }),
      problem && h("p", { className: "error", role: "alert" }, problem),
      h("button", { disabled: disabled || !text.trim(), onClick: () => window.kreef.edit({ ...edit, content: text }, { answer }) }, "Read it"));
  }

  window.kreef_components = { ...window.kreef_components, Field, Upload, Paste };
})();
