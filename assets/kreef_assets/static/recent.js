// The studies that this browser has opened, newest first. For some people these are the only copies of their links.
"use strict";
window.kreef_recent = (() => {
  const MOST = 50;
  const { browser } = window.kreef_memory;

  function list() {
    return browser.read("recent", []);
  }

  function without(token) {
    return list().filter((study) => study.token !== token);
  }

  function add(token, { name, readOnly }) {
    const current = { token, name, readOnly, time: Date.now() };
    browser.write("recent", [current, ...without(token)].slice(0, MOST));
  }

  // A link that opens nothing is dropped only if it can never work again. `gone` is as the server words it.
  function noteGone(token, gone) {
    if (gone === "replaced" || gone === "erased") {
      browser.write("recent", without(token));
    } else {
      const marked = list().map((study) => (study.token === token ? { ...study, gone } : study));
      browser.write("recent", marked);
    }
  }

  return { list, add, noteGone };
})();
