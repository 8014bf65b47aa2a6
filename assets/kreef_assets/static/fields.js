// Dash components for input: native controls that keep what is typed while the page redraws around them.
"use strict";
(() => {
  const { createElement: h, useEffect, useRef, useState } = window.React;
  const { useDraft } = window.kreef_draft; // Dash loads scripts in the order of their names
  const MOST_ROWS = 12;

  function errorLine(message) {
    return message ? h("p", { className: "error", role: "alert" }, message) : null;
  }

  // The text of a formula, with the word at fault marked. `fault` counts lines and columns from 1, in code points.
  function marked(text, fault) {
    return text.split("\n").map((line, place) => {
      if (place + 1 !== fault?.line) {
        return h("div", { key: place }, line || " ");
      }
      const letters = [...line];
      const start = fault.column - 1;
      const stop = start + fault.length;
      const word = h("mark", null, letters.slice(start, stop).join(""));
      return h("div", { key: place }, letters.slice(0, start).join(""), word, letters.slice(stop).join(""));
    });
  }

  // A copy of the text lies behind the box. It gives the box its height, its line numbers and its mark.
  function formulaBox(control, text, fault) {
    const behind = h("div", { className: "behind", "aria-hidden": true }, marked(text, fault));
    const plain = { spellCheck: false, autoCapitalize: "off", autoCorrect: "off" };
    return h("div", { className: "formula-box" }, behind, h("textarea", { ...control, ...plain, value: text }));
  }

  function textOrSelect({ kind, control, text, placeholder, options, fault }) {
    if (kind === "formula") {
      return formulaBox(control, text, fault);
    }
    if (kind === "select") {
      const choices = options.map(([key, words]) => h("option", { key, value: key }, words));
      return h("select", { ...control, value: text }, choices);
    }
    if (kind === "area" || kind === "lines") {
      const fewestRows = kind === "area" ? 3 : 1;
      const rows = Math.min(Math.max(text.split("\n").length, fewestRows), MOST_ROWS);
      return h("textarea", { ...control, value: text, placeholder, rows });
    }
    return h("input", { ...control, value: text, placeholder, type: "text", autoComplete: "off", spellCheck: false });
  }

  function Field({
    id,
    kind,
    label,
    value = "",
    help,
    unit,
    placeholder,
    options,
    assumed,
    error,
    fault,
    slider,
    edit,
    view,
    disabled,
  }) {
    const { text, problem, slide, handlers } = useDraft({ kind, label, value, edit, view });
    const message = problem || error;
    const control = { id, disabled, "aria-invalid": Boolean(message), "aria-describedby": `${id}-about`, ...handlers };
    const caption = h("label", { htmlFor: id }, label, assumed && h("span", { className: "assumed" }, "assumed"));
    let file = null;
    if (kind === "lines") {
      file = h(Upload, {
        id: `${id}-file`,
        label: "From a file",
        accept: ".csv,.tsv,.txt,.xlsx",
        disabled,
        edit: { ...edit, action: "set from file" },
      });
    }
    const about = h(
      "div",
      { id: `${id}-about`, className: "about" },
      errorLine(message),
      help && h("p", null, help),
      file,
    );
    if (kind === "check") {
      const box = h("input", { ...control, type: "checkbox", checked: text === "true" });
      return h("div", { className: "field check" }, box, caption, about);
    }
    const input = textOrSelect({ kind, control, text, placeholder, options, fault: text === value ? fault : null });
    const thumb = slider && !disabled && h(window.kreef_slider, { label, text, unit, range: slider, slide });
    const withUnit = h("div", { className: "control" }, input, unit && h("span", { className: "unit" }, unit), thumb);
    return h("div", { className: `field ${kind}` }, caption, withUnit, about);
  }

  // What was wrong with a file or a paste. If its control has left the page before the reply, it becomes a notice.
  function useRefusal() {
    const [problem, setProblem] = useState("");
    const isGone = useRef(false);
    useEffect(() => {
      return function leave() {
        isGone.current = true;
      };
    }, []);

    function answer(reply) {
      setProblem(reply.message ?? "");
      if (isGone.current && reply.message && !reply.isShown) {
        window.kreef_notices.show(reply.message, null, true);
      }
    }

    return { problem, answer };
  }

  function Upload({ id, label, accept, edit, disabled }) {
    const { problem, answer } = useRefusal();

    function onChange({ target }) {
      const file = target.files[0];
      if (file) {
        window.kreef.edit(edit, { file, answer });
      }
      target.value = ""; // so that the same file can be chosen again
    }

    return h(
      "div",
      { className: "upload" },
      h("input", { id, type: "file", accept, disabled, onChange }),
      h("label", { htmlFor: id, className: "button icon-upload" }, label),
      errorLine(problem),
    );
  }

  // Pasted text stays in its box until it has been read without fault.
  function Paste({ id, label, edit, disabled }) {
    const key = `kreef:${location.pathname}:${id}`;
    const [text, setText] = useState(() => sessionStorage.getItem(key) ?? "");
    const refusal = useRefusal();
    const { problem } = refusal;

    function keep(value) {
      setText(value);
      try {
        sessionStorage.setItem(key, value);
      } catch {
        // It is too large to outlast a reload.
      }
    }

    function answer(reply) {
      refusal.answer(reply);
      if (!reply.message) {
        keep("");
      }
    }

    function onChange(event) {
      keep(event.target.value);
    }

    function onClick() {
      window.kreef.edit({ ...edit, content: text }, { answer });
    }

    return h(
      "div",
      { className: "field paste" },
      h("label", { htmlFor: id }, label),
      h("textarea", { id, rows: 4, value: text, disabled, wrap: "off", "aria-invalid": Boolean(problem), onChange }),
      errorLine(problem),
      h("button", { disabled: disabled || !text.trim(), onClick }, "Read it"),
    );
  }

  window.kreef_components = { ...window.kreef_components, Field, Upload, Paste };
})();
