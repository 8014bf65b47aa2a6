// Messages at the foot of the window. They are set as text, never as HTML.
"use strict";
window.kreef_notices = (() => {
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const holder = () => document.getElementById("notices");

  function show(text, undo, isProblem) {
    const notice = element("div", { className: `line${isProblem ? " failure" : ""}` });
    const action = (label, then) => element("button", { textContent: label, onclick: () => { notice.remove(); then?.(); } });
    notice.append(element("span", { textContent: text }), ...(undo ? [action("Undo", undo)] : []), action("Close"));
    [...holder().querySelectorAll(".line:not(#offline)")].slice(0, -1).forEach((old) => old.remove());
    holder().append(notice);
    if (undo) setTimeout(() => notice.remove(), 20000);
  }

  function offline(text) {
    if (document.getElementById("offline")?.textContent === text) return;
    document.getElementById("offline")?.remove();
    if (text) holder().append(element("div", { id: "offline", className: "line failure", textContent: text }));
  }

  return { show, offline };
})();
