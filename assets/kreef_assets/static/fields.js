// Dash components for input: native controls that keep what is typed while the page redraws around them.
"use strict";
(() => {
  const { createElement: h, useState, useRef, useEffect } = window.React;
  const TYPING_MS = { number: 120, text: 500, area: 700, lines: 900 };
  const PAUSE_MS = 2000; // a value left this long was meant

  // Up and down arrows move a number by one in its last written digit.
  function stepped(text, direction) {
    const decimals = text.split(/[.,]/)[1]?.length ?? 0, value = Number(text.replace(",", "."));
    return text && Number.isFinite(value) ? (value + direction / 10 ** decimals).toFixed(decimals) : text;
  }

  // The text of a field and its way to the server. Each keystroke that makes a valid value is saved. So when what is
  // being typed turns out to be invalid, as 150 does after 1 and 15, the value from before the typing is put back.
  function useDraft({ kind, label, value, edit, view }) {
    const [draft, setDraft] = useState(null); // the user's text, while it differs from the server's or is being typed
    const [problem, setProblem] = useState("");
    const state = useRef({ waiting: 0, typedAt: 0 }).current;
    const instant = !(kind in TYPING_MS), { kreef } = window;

    function send(text, then) {
      state.waiting += 1;
      const answer = (reply) => {
        state.waiting -= 1;
        if (reply.revision) [state.seen, state.saved] = [reply.revision, text];
        then?.(reply);
      };
      kreef.edit({ ...edit, text, seen: state.seen ?? kreef.revision() }, { answer });
    }

    function commit() {
      clearTimeout(state.timer);
      const text = state.unsent;
      if (text === undefined) return;
      state.unsent = undefined;
      if (view) return kreef.choose({ [view]: text });
      send(text, (reply) => {
        setProblem(reply.error ?? reply.message ?? "");
        state.refused = reply.message && !instant ? { text, conflict: reply.conflict } : undefined;
        if (!reply.message) return;
        if (instant) setDraft(null);
        else if (!state.waiting && state.unsent === undefined && state.saved !== state.before) send(state.before);
        if (state.gone) warn(reply.error ?? reply.message);
      });
    }

    function change(text) {
      const last = draft ?? value, continues = text.startsWith(last) || last.startsWith(text);
      if (!continues || Date.now() - state.typedAt > PAUSE_MS) state.before = state.saved ??= value;
      state.typedAt = Date.now();
      setDraft((state.unsent = text));
      kreef.busy();
      clearTimeout(state.timer);
      if (instant) commit();
      else state.timer = setTimeout(commit, TYPING_MS[kind]);
    }

    function reset() {
      state.unsent = state.refused = state.saved = undefined;
      state.typedAt = 0;
      setDraft(null);
      setProblem("");
    }

    const warn = (why) => window.kreef_notices.show(`${label} was not changed. ${why}`, null, true);
    const settled = () => state.unsent === undefined && !state.waiting;
    state.leave = () => { state.gone = true; state.refused && settled() ? warn(problem) : commit(); };

    useEffect(() => {
      // The server's value has changed. It takes over, unless it is the echo of this field's own typing.
      const echo = view ? state.focused : (state.focused || state.refused) && state.seen >= kreef.revision();
      if (settled() && (instant || !echo)) reset();
    }, [value]);
    useEffect(() => {
      // A value that clashed with another field's is tried again when something else has been saved.
      const retry = ({ detail: revision }) => {
        if (!state.refused?.conflict || !settled() || state.seen >= revision) return;
        [state.unsent, state.seen] = [state.refused.text, revision];
        commit();
      };
      addEventListener("kreef-saved", retry);
      addEventListener("pagehide", commit);
      return () => { removeEventListener("kreef-saved", retry); removeEventListener("pagehide", commit); state.leave(); };
    }, []);

    const handlers = {
      onChange: ({ target }) => change(kind === "check" ? String(target.checked) : target.value),
      onFocus() { state.focused = true; state.typedAt = 0; state.seen = instant ? undefined : kreef.revision(); },
      onBlur() {
        state.focused = false;
        if (settled() && !state.refused && !view && document.body.dataset.busy === "false") reset();
        commit();
      },
      onKeyDown(event) {
        const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
        if (event.key === "Enter" && event.target.tagName === "INPUT") { state.typedAt = 0; commit(); }
        if (event.key === "Escape") reset();
        if (direction && kind === "number") { event.preventDefault(); change(stepped(draft ?? value, direction)); }
      },
    };
    return { text: draft ?? value, problem, handlers };
  }

  function Field({ id, kind, label, value = "", help, unit, placeholder, options, assumed, error, edit, view, disabled }) {
    const { text, problem, handlers } = useDraft({ kind, label, value, edit, view }), message = problem || error;
    const control = { id, disabled, "aria-invalid": Boolean(message), "aria-describedby": `${id}-about`, ...handlers };
    const caption = h("label", { htmlFor: id }, label, assumed && h("span", { className: "assumed" }, "assumed"));
    const file = kind === "lines" &&
      h(Upload, { id: `${id}-file`, label: "From a file", accept: ".csv,.tsv,.txt,.xlsx", disabled, edit: { ...edit, action: "set from file" } });
    const about = h("div", { id: `${id}-about`, className: "about" },
      message && h("p", { className: "error", role: "alert" }, message), help && h("p", null, help), file);
    if (kind === "check") {
      return h("div", { className: "field check" }, h("input", { ...control, type: "checkbox", checked: text === "true" }), caption, about);
    }
    const typed = { ...control, value: text, placeholder };
    const input = kind === "select"
      ? h("select", { ...control, value: text }, options.map(([key, words]) => h("option", { key, value: key }, words)))
      : kind === "area" || kind === "lines"
        ? h("textarea", { ...typed, rows: Math.min(Math.max(text.split("\n").length, kind === "area" ? 3 : 1), 12) })
        : h("input", { ...typed, type: "text", autoComplete: "off", spellCheck: false });
    return h("div", { className: `field ${kind}` }, caption,
      h("div", { className: "control" }, input, unit && h("span", { className: "unit" }, unit)), about);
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
