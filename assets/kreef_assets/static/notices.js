// Messages at the foot of the window. They are set as text, never as HTML.
"use strict";
window.kreef_notices = (() => {
  const UNDO_MS = 20000;

  function element(tag, properties) {
    return Object.assign(document.createElement(tag), properties);
  }

  function closingButton(notice, label, then) {
    function onclick() {
      notice.remove();
      then?.();
    }
    return element("button", { textContent: label, onclick });
  }

  // The new notice and the one before it stay, and older ones go. `revision` is the one that `undo` takes back.
  function show(text, undo, isProblem, revision) {
    const notice = element("div", { className: isProblem ? "line failure" : "line" });
    notice.append(element("span", { textContent: text }));
    if (undo) {
      notice.dataset.undoes = revision;
      notice.append(closingButton(notice, "Undo", undo));
      setTimeout(() => notice.remove(), UNDO_MS);
    }
    notice.append(closingButton(notice, "Close"));
    const holder = document.getElementById("notices");
    const earlier = Array.from(holder.querySelectorAll(".line:not([id])"));
    for (const old of earlier.slice(0, -1)) {
      old.remove();
    }
    holder.append(notice);
  }

  // An undo is offered only until the study changes again, whoever changes it.
  function outdate(revision) {
    for (const notice of document.querySelectorAll("#notices [data-undoes]")) {
      if (Number(notice.dataset.undoes) < revision) {
        notice.remove();
      }
    }
  }

  // A remark is about the page that it was made on. Failures stay until they are closed, and an undo has its own time.
  function leavePage() {
    for (const notice of document.querySelectorAll("#notices .line:not([id], .failure, [data-undoes])")) {
      notice.remove();
    }
  }

  // A line that stays for as long as something lasts.
  function showLasting(id, className, text, ...buttons) {
    if (document.querySelector(`#${id} span`)?.textContent === text) {
      return;
    }
    document.getElementById(id)?.remove();
    const notice = element("div", { id, className });
    notice.append(element("span", { textContent: text }), ...buttons);
    document.getElementById("notices").append(notice);
  }

  function showOffline(text) {
    showLasting("offline", "line failure", text);
  }

  function hideOffline() {
    document.getElementById("offline")?.remove();
  }

  // The first of the unsent edits is taking its time.
  function showWaiting(text, skip) {
    showLasting("waiting", "line", text, element("button", { textContent: "Skip it", onclick: skip }));
  }

  function hideWaiting() {
    document.getElementById("waiting")?.remove();
  }

  return { show, outdate, leavePage, showOffline, hideOffline, showWaiting, hideWaiting };
})();
