// The text of a field and its way to the server. Each keystroke that makes a valid value is saved. So when what is
// being typed turns out to be invalid, as 150 does after 1 and 15, the value from before the typing is put back.
"use strict";
window.kreef_draft = (() => {
  const { useState, useRef, useEffect } = window.React;
  const TYPING_MS = { number: 120, text: 500, area: 700, formula: 700, lines: 900 };
  const PAUSE_MS = 2000; // a value left this long was meant
  const ARROWS = { ArrowUp: 1, ArrowDown: -1 };

  // Up and down arrows move a number by one in its last written digit.
  function stepped(text, direction) {
    const value = Number(text.replace(",", "."));
    if (!text || !Number.isFinite(value)) {
      return text;
    }
    const fraction = text.split(/[.,]/)[1] ?? "";
    const decimals = fraction.length;
    return (value + direction / 10 ** decimals).toFixed(decimals);
  }

  // What a field keeps between drawings.
  function newState() {
    return {
      unsent: undefined, // typed, and not yet sent
      waiting: 0, // how many edits are sent and not yet answered
      saved: undefined, // the last text that the server took
      before: undefined, // what to put back if the typing is refused
      refused: undefined, // the text that the server refused, and whether it clashed with another field
      seen: undefined, // the revision that the typing builds on
      typedAt: 0,
      timer: undefined,
      focused: false,
      gone: false, // whether the field has left the page
      leave: undefined, // what to do when it does, as of the last drawing
    };
  }

  function useDraft({ kind, label, value, edit, view }) {
    const [draft, setDraft] = useState(null); // the user's text, while it differs from the server's or is being typed
    const [problem, setProblem] = useState("");
    const state = useRef(newState()).current;
    const shown = draft ?? value;
    const instant = !(kind in TYPING_MS);
    const { kreef } = window;

    function settled() {
      return state.unsent === undefined && state.waiting === 0;
    }

    function warn(why) {
      window.kreef_notices.show(`${label} was not changed. ${why}`, null, true);
    }

    function send(text, then, gesture) {
      function answer(reply) {
        state.waiting -= 1;
        if (reply.revision) {
          state.seen = reply.revision;
          state.saved = text;
        }
        then?.(reply);
      }
      state.waiting += 1;
      kreef.edit({ ...edit, text, seen: state.seen ?? kreef.revision() }, { answer, gesture });
    }

    function takeReply(text, reply) {
      const why = reply.error ?? reply.message ?? "";
      setProblem(why);
      state.refused = undefined;
      if (!reply.message) {
        return;
      }
      if (instant) {
        setDraft(null);
      } else {
        state.refused = { text, conflict: reply.conflict };
        if (settled() && state.saved !== state.before) {
          send(state.before);
        }
      }
      if (state.gone && !reply.isShown) {
        warn(why);
      }
    }

    function commit() {
      clearTimeout(state.timer);
      const text = state.unsent;
      if (text === undefined) {
        return;
      }
      state.unsent = undefined;
      if (view) {
        kreef.choose({ [view]: text });
      } else {
        send(text, (reply) => takeReply(text, reply));
      }
    }

    function change(text) {
      const continues = text.startsWith(shown) || shown.startsWith(text);
      if (!continues || Date.now() - state.typedAt > PAUSE_MS) {
        state.saved ??= value;
        state.before = state.saved;
      }
      state.typedAt = Date.now();
      state.unsent = text;
      setDraft(text);
      kreef.busy();
      clearTimeout(state.timer);
      if (instant) {
        commit();
      } else {
        state.timer = setTimeout(commit, TYPING_MS[kind]);
      }
    }

    // A slider's position goes at once. One that is refused leaves the last that was not.
    function slide(text, gesture) {
      function showProblem(reply) {
        setProblem(reply.error ?? reply.message ?? "");
        state.refused = reply.message ? { text } : undefined;
      }
      clearTimeout(state.timer);
      state.unsent = undefined;
      state.typedAt = 0;
      if (settled()) {
        state.seen = kreef.revision();
      }
      setDraft(text);
      send(text, showProblem, gesture);
    }

    function reset() {
      state.unsent = undefined;
      state.refused = undefined;
      state.saved = undefined;
      state.typedAt = 0;
      setDraft(null);
      setProblem("");
    }

    function leave() {
      state.gone = true;
      if (state.refused && settled()) {
        warn(problem);
      } else {
        commit();
      }
    }

    function isEchoOfTyping() {
      if (instant) {
        return false;
      }
      if (view) {
        return state.focused;
      }
      return (state.focused || state.refused) && state.seen >= kreef.revision();
    }

    // The server's value has changed. It takes over, unless it is the echo of this field's own typing.
    function takeServerValue() {
      if (settled() && !isEchoOfTyping()) {
        reset();
      }
    }

    // A value that clashed with another field's is tried again when something else has been saved.
    function retry(event) {
      const revision = event.detail;
      if (!state.refused?.conflict || !settled() || state.seen >= revision) {
        return;
      }
      state.unsent = state.refused.text;
      state.seen = revision;
      commit();
    }

    function listen() {
      addEventListener("kreef-saved", retry);
      addEventListener("kreef-leaving", commit);
      addEventListener("pagehide", commit);
      return function stopListening() {
        removeEventListener("kreef-saved", retry);
        removeEventListener("kreef-leaving", commit);
        removeEventListener("pagehide", commit);
        state.leave();
      };
    }

    function onChange({ target }) {
      change(kind === "check" ? String(target.checked) : target.value);
    }

    function onFocus() {
      state.focused = true;
      state.typedAt = 0;
      state.seen = instant ? undefined : kreef.revision();
    }

    function onBlur() {
      state.focused = false;
      if (settled() && !state.refused && !view && document.body.dataset.busy === "false") {
        reset();
      }
      commit();
    }

    function onKeyDown(event) {
      if (event.key === "Enter" && event.target.tagName === "INPUT") {
        state.typedAt = 0;
        commit();
      } else if (event.key === "Escape" && kind !== "formula") {
        reset();
      } else if (event.key in ARROWS && kind === "number") {
        event.preventDefault();
        change(stepped(shown, ARROWS[event.key]));
      }
    }

    state.leave = leave;
    useEffect(takeServerValue, [value]);
    useEffect(listen, []);
    return { text: shown, problem, slide, handlers: { onChange, onFocus, onBlur, onKeyDown } };
  }

  return { useDraft };
})();
