// Dash components for the header: the two rows of links, and the menus. A menu is drawn only while it is open.
"use strict";
(() => {
  const { createElement: h, Fragment, useEffect, useId, useRef, useState } = window.React;
  const prefix = document.documentElement.dataset.prefix;
  const GONE = { deleted: "deleted", unknown: "not found" };
  const LOOPBACK = /^(localhost|.*\.localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

  function Navigation({ kind, label, path, links }) {
    function link({ page, text, about, number, current }) {
      const attributes = { key: page, href: path + page, title: about, "data-page": page, "aria-current": current };
      return h("a", attributes, number && h("i", { "aria-hidden": true }, number), text);
    }
    return h("nav", { className: kind, "aria-label": label }, links.map(link));
  }

  function Dialog({ title, onClose, children }) {
    const dialog = useRef();
    useEffect(() => dialog.current.showModal(), []);

    function close() {
      dialog.current.close();
    }

    function onClick({ target }) {
      const isBackdrop = target === dialog.current;
      if (isBackdrop || target.closest("[data-page]")) {
        close();
      }
    }

    const closer = h("button", { className: "icon icon-close", "aria-label": "Close", onClick: close });
    const head = h("div", { className: "menu-head" }, h("h2", null, title), closer);
    const content = h("div", { className: "menu" }, head, children);
    return h("dialog", { ref: dialog, "aria-label": title, onClose, onClick }, content);
  }

  function Menu({ title, icon, children }) {
    const [isOpen, setOpen] = useState(false);
    const attributes = { className: `icon-${icon}`, "aria-haspopup": "dialog", onClick: () => setOpen(true) };
    const dialog = isOpen && h(Dialog, { title, onClose: () => setOpen(false) }, children);
    return h(Fragment, null, h("button", attributes, h("span", null, title)), dialog);
  }

  function section(title, ...parts) {
    return h("div", { className: "stack" }, h("h3", null, title), ...parts);
  }

  function note(text) {
    return h("p", { className: "note" }, text);
  }

  function choice(tag, title, detail, attributes) {
    const all = { key: title, className: "button choice", "aria-label": title, ...attributes };
    return h(tag, all, h("strong", null, title), h("small", null, detail));
  }

  // ---- New or Open.

  function recentStudy(study) {
    const link = h("a", { href: `${prefix}s/${study.token}` }, study.name);
    const when = new Date(study.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const detail = [when, study.readOnly && "read-only", GONE[study.gone]].filter(Boolean).join(", ");
    return h("li", { key: study.token }, link, h("small", null, detail));
  }

  function Recent({ current }) {
    const studies = window.kreef_recent.list().filter((study) => study.token !== current);
    if (studies.length === 0) {
      return note("No other study yet.");
    }
    return h("ul", { className: "recent" }, studies.map(recentStudy));
  }

  function start({ title, detail, does }) {
    return choice("button", title, detail, { "data-does": JSON.stringify(does) });
  }

  function OpenMenu({ examples, own, upload, current }) {
    const file = h(window.kreef_components.Upload, { id: "open-file", ...upload });
    const left = section("Start from an example", examples.map(start));
    const right = h(
      "div",
      { className: "stack" },
      section("Start from your own fishery", own.map(start), file),
      section("Opened in this browser", h(Recent, { current })),
    );
    return h(Menu, { title: "New or Open", icon: "open" }, h("div", { className: "halves" }, left, right));
  }

  // ---- Share.

  function Link({ label, token }) {
    const [copied, setCopied] = useState(false);
    const id = useId();
    function copy() {
      document.getElementById(id).select();
      setCopied(document.execCommand("copy")); // the newer clipboard API needs https, which a meeting room seldom has
    }
    const address = h("input", { id, readOnly: true, value: `${location.origin}${prefix}s/${token}` });
    const button = h(
      "button",
      { onClick: copy, onBlur: () => setCopied(false), "aria-label": `Copy the ${label.toLowerCase()}` },
      copied ? "Copied" : "Copy",
    );
    return h(
      "div",
      { className: "field link" },
      h("label", { htmlFor: id }, label),
      h("div", { className: "control" }, address, button),
    );
  }

  function loopbackWarning() {
    if (!LOOPBACK.test(location.hostname)) {
      return null;
    }
    const fault = `A phone cannot open these links: ${location.hostname} means this computer alone. Start Kreef with `;
    const command = h("code", null, "kreef serve --host 0.0.0.0");
    const cure = ", and open it here by this computer's address on the network.";
    return h("p", { className: "caution" }, fault, command, cure);
  }

  function Chair() {
    const [isTaken, setTaken] = useState(false);
    async function take() {
      setTaken(await window.kreef_chair.take());
    }
    const before = "Readers who follow the chair see the page of whichever editor moved last, until one takes it.";
    const words = note(isTaken ? "Readers who follow the chair now see this browser's page and choices." : before);
    const button = h("button", { "aria-pressed": isTaken, onClick: take }, "Take the chair");
    return h("div", { className: "stack" }, h("div", { className: "tabs" }, button), words);
  }

  // One link at a time, and the read-only one first, so that a projector does not give the other away.
  function Sharing({ links, mayChair }) {
    const [shown, setShown] = useState(0);

    function tab({ label }, place) {
      return h("button", { key: label, "aria-pressed": place === shown, onClick: () => setShown(place) }, label);
    }

    const { label, token, about } = links[shown];
    const src = `${prefix}api/${token}/code.svg?root=${encodeURIComponent(location.origin + prefix)}`;
    const code = h("img", { className: "code", src, alt: `QR code of the ${label.toLowerCase()}` });
    const tabs = links.length > 1 && h("div", { className: "tabs" }, links.map(tab));
    const link = h("div", { className: "stack" }, h(Link, { label, token }), note(about));
    const offers = h("div", { className: "offers" }, tabs, link, loopbackWarning(), mayChair && h(Chair));
    return h("div", { className: "halves" }, code, offers);
  }

  function ShareMenu(props) {
    return h(Menu, { title: "Share", icon: "share" }, h(Sharing, props));
  }

  // ---- Help.

  function TermsHere() {
    const terms = window.kreef_terms.onScreen();
    if (terms.length === 0) {
      return null;
    }
    const entries = terms.map(({ name, meaning }) => [
      h("dt", { key: name }, name),
      h("dd", { key: meaning }, meaning),
    ]);
    return section("Terms on this page", h("dl", { tabIndex: 0 }, entries));
  }

  function HelpMenu() {
    function manual(title, detail, page) {
      return choice("a", title, detail, { href: `${prefix}help/${page}`, target: "_blank" });
    }
    const guide = manual("User's guide", "Each step of the work, with pictures.", "guide.md");
    const glossary = manual("Glossary", "Every term that has a dotted line under it.", "glossary.md");
    const pages = h("div", { className: "halves" }, guide, glossary);
    return h(Menu, { title: "Help", icon: "help" }, pages, h(TermsHere));
  }

  window.kreef_components = { ...window.kreef_components, Navigation, OpenMenu, ShareMenu, HelpMenu, Link };
})();
