// This browser's side of a study: its own choices, what comes of its edits, and when to ask Dash for a redraw.
// Dash loads scripts in the order of their names, so those that this one uses are there before it.
"use strict";
window.kreef = (() => {
  const HEARTBEAT_MS = 800;
  const POLL_MS = 150;
  const OPENING_NOTICE = "kreef:opening-notice"; // kept while the browser goes to a new study
  const RETRY_MS = 1000;
  const STALE_MS = 400;
  const RESIZE_MS = 200;
  const FIRST_DRAWING_MS = 3000;
  const NO_CONNECTION = "No connection to the server. Your edits are kept, and are sent when it is back.";

  const { browser, tab } = window.kreef_memory;
  const chair = window.kreef_chair;
  const notices = window.kreef_notices;
  const recent = window.kreef_recent;
  const server = window.kreef_server;
  const prefix = document.documentElement.dataset.prefix;
  const client = tab.read("client", unique());
  tab.write("client", client);

  let token;
  let page;
  let view = {};
  let revision = 0;
  let offline = false;
  const outbox = window.kreef_outbox({
    token: () => token,
    outgoing,
    answered,
    emptied,
    offline: markOffline,
    online: markOnline,
  });

  function unique() {
    const numbers = crypto.getRandomValues(new Uint32Array(3));
    return Array.from(numbers, (number) => number.toString(36)).join("");
  }

  function markOffline(why) {
    offline = true;
    notices.showOffline(why ?? NO_CONNECTION);
  }

  function markOnline() {
    offline = false;
    notices.hideOffline();
  }

  // ---- Redraws. Each request for one has the next tick, and its answer brings that tick back.

  let tick = 0;
  let drawnTick = 0;
  let askedAt = 0;
  let shown = {}; // the facts of the last drawing
  let staleTimer;
  let pollTimer;
  let resizeTimer;
  let openCards = [];

  function busy() {
    document.body.dataset.busy = "true";
  }

  // What the server needs for a redraw. Only the answer to the newest of these is ever drawn.
  function nextState() {
    clearTimeout(pollTimer);
    askedAt = Date.now();
    tick += 1;
    const font = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const zone = -new Date().getTimezoneOffset();
    return { token, page, view: { ...view }, client, prefix, font, zone, width: innerWidth, tick, drawn: shown };
  }

  function redraw() {
    window.dash_clientside.set_props("state", { data: nextState() });
  }

  // Results fade while they are older than the study, or than what has been entered, unless that is very brief.
  function markStale(isStale) {
    if (isStale) {
      staleTimer ??= setTimeout(() => document.body.classList.add("stale"), STALE_MS);
    } else {
      clearTimeout(staleTimer);
      staleTimer = undefined;
      document.body.classList.remove("stale");
    }
  }

  function drawn({ changes, ...facts }) {
    if (!facts.tick) {
      start();
      return;
    }
    if (facts.tick !== tick) {
      return;
    }
    shown = facts;
    drawnTick = facts.again ? 0 : facts.tick;
    revision = facts.revision ?? revision;
    if (!page && facts.name) {
      page = facts.page; // the server chooses where a bare link opens
      history.replaceState(null, "", `${prefix}s/${token}/${page}`);
    }
    notices.outdate(revision);
    document.body.dataset.busy = String(facts.pending || !outbox.isEmpty());
    window.kreef_regions.apply(changes);
    window.kreef_highlight.drawn(facts.cmps);
    markStale(facts.stale);
    if (!outbox.isEmpty()) {
      markStale(true);
    }
    if (facts.name) {
      document.title = `${facts.name} · Kreef`;
      recent.add(token, facts);
      chair.drawn({ token, page, client, readOnly: facts.readOnly });
      window.kreef_terms.leaveAlone(facts.ownNames);
    }
    if (facts.gone) {
      document.title = "Kreef";
      recent.noteGone(token, facts.gone);
    }
    scrollToNewEditor();
    if (facts.pending && facts.tick === tick) {
      pollTimer = setTimeout(redraw, POLL_MS);
    }
  }

  function scrollToNewEditor() {
    const editors = document.querySelectorAll("#panel .editor, .bounded .editor");
    const cards = Array.from(editors, (editor) => editor.parentElement);
    for (const card of cards) {
      if (!openCards.includes(card.id)) {
        card.scrollIntoView({ block: "start" });
      }
    }
    openCards = cards.map((card) => card.id);
  }

  function onResize() {
    clearTimeout(resizeTimer);
    resizeTimer = setTimeout(redraw, RESIZE_MS);
  }

  // Redraws when someone else has saved an edit or shut this link, or when the answer to the last redraw was lost.
  async function heartbeat() {
    try {
      const latest = await server.latest(token, client);
      const waiting = drawnTick < tick;
      const patience = drawnTick ? server.TIMEOUT_MS : FIRST_DRAWING_MS;
      const lost = waiting && (offline || Date.now() - askedAt > patience);
      const hasChanged = latest.revision > revision || latest.gone !== shown.gone;
      const behind = hasChanged && !waiting && outbox.isEmpty();
      if (outbox.isEmpty()) {
        markOnline();
      }
      if (lost || behind) {
        markStale(true);
        redraw();
      }
      if (!latest.gone) {
        await chair.heard(latest.chair);
      }
    } catch {
      markOffline();
    }
    setTimeout(heartbeat, HEARTBEAT_MS);
  }

  // ---- This browser's own choices.

  function choicesWhere(wanted) {
    const entries = Object.entries(view).filter(([key]) => wanted(key));
    return Object.fromEntries(entries);
  }

  // A new tab starts from the browser's last choices, but without its long jobs.
  function remember(changes) {
    view = { ...view, ...changes };
    const lasting = choicesWhere((key) => !key.startsWith("run.") && key !== "ghost");
    tab.write(`view:${token}`, view);
    browser.write(`view:${token}`, lasting);
  }

  function choose(changes) {
    remember(changes);
    busy();
    redraw();
  }

  // A page, with these choices in place of all this browser's own.
  function show(name, choices) {
    if (name !== page) {
      page = name;
      history.pushState(null, "", `${prefix}s/${token}/${name}`);
      document.getElementById("page").scrollTo(0, 0);
      notices.leavePage();
    }
    view = choices;
    choose({});
  }

  function go(name) {
    chair.stopFollowing();
    show(name, view);
  }

  // A long job keeps the study and the choices of the moment that its button was pressed.
  function run(name) {
    function freeze() {
      const own = choicesWhere((key) => key.startsWith(`${name}.`));
      const frozen = { revision, view: { ...own, stamp: unique() } };
      choose({ [`run.${name}`]: JSON.stringify(frozen), cancelled: "" });
    }
    if (outbox.isEmpty()) {
      freeze();
    } else {
      whenSent.push(freeze);
    }
  }

  // ---- Edits. `outbox.js` sends them.

  let lastGesture;
  let lastDrawnTick; // of the redraw that came with the last reply
  let opening; // the reply that leads to a new study
  const whenSent = [];

  // The ghost is the result at the revision on which a drag began. Any other edit ends it.
  function noteGhost(message, gesture) {
    if (gesture !== lastGesture || (!gesture && view.ghost)) {
      remember({ ghost: gesture ? `${message.id} ${revision}` : "" });
    }
    lastGesture = gesture;
  }

  function edit(message, options = {}) {
    const request = options.gesture ? `${options.gesture}:${unique()}` : unique();
    if (outbox.add({ seen: revision, ...message, client, request }, options)) {
      busy();
      markStale(true);
    }
  }

  // The last message carries the browser's state, so that its reply brings the redraw.
  function outgoing({ message, gesture }, isLast) {
    noteGhost(message, gesture);
    return isLast && !message.file ? { ...message, state: nextState() } : message;
  }

  function answered(reply, { answer }) {
    lastDrawnTick = reply.drawing?.tick;
    if (reply.open) {
      opening = reply;
      return;
    }
    if (reply.token) {
      takeNewLink(reply.token);
    }
    takeReply(reply, answer);
    if (reply.drawing) {
      drawn(reply.drawing);
    }
  }

  function emptied() {
    if (opening) {
      openStudy(opening);
      opening = undefined;
      return;
    }
    for (const then of whenSent.splice(0)) {
      then();
    }
    if (lastDrawnTick !== tick) {
      redraw();
    }
  }

  function takeReply(reply, answer) {
    const saved = reply.revision > revision;
    if (saved) {
      revision = reply.revision;
      notices.outdate(revision);
    }
    if (reply.view) {
      remember(reply.view);
    }
    if (reply.notice && reply.undo) {
      notices.show(reply.notice, () => edit(reply.undo), false, reply.revision);
    } else if (reply.notice) {
      notices.show(reply.notice);
    }
    if (answer) {
      answer(reply);
    } else if (reply.message && !reply.isShown) {
      notices.show(reply.message, null, true);
    }
    if (saved) {
      dispatchEvent(new CustomEvent("kreef-saved", { detail: revision }));
    }
  }

  // ---- Which study is open.

  function readAddress() {
    const path = location.pathname.slice(prefix.length);
    const found = path.match(/^s\/(?<token>[\w-]+)\/?(?<page>\w*)/);
    token = found?.groups.token;
    page = found?.groups.page ?? "";
    while (tab.read(`successor:${token}`)) {
      token = tab.read(`successor:${token}`);
      history.replaceState(null, "", `${prefix}s/${token}/${page}`);
    }
  }

  // This tab has replaced the link. Its Back button still leads to the old one.
  function takeNewLink(newToken) {
    tab.write(`successor:${token}`, newToken);
    recent.noteGone(token, "replaced");
    token = newToken;
    history.replaceState(null, "", `${prefix}s/${token}/${page}`);
    remember({});
  }

  function onBackOrForward() {
    readAddress();
    redraw();
  }

  function openStudy(reply) {
    if (reply.notice) {
      sessionStorage.setItem(OPENING_NOTICE, reply.notice);
    }
    const address = `${prefix}s/${reply.open}/${reply.page}`;
    location.assign(address);
  }

  // The token of the last study opened that the server still has, or else of a new example. If none, it says why.
  async function startingToken() {
    for (const study of recent.list().filter((each) => !each.gone)) {
      const known = await server.latest(study.token).catch(() => null);
      if (!known) {
        markOffline();
        return undefined;
      }
      if (known.revision) {
        return study.token;
      }
      recent.noteGone(study.token, known.gone);
    }
    const { reply, status, problem } = await server.postEdit(null, { action: "example" });
    if (!reply?.open) {
      markOffline(status ? problem : reply?.message);
    }
    return reply?.open;
  }

  function showOpeningNotice() {
    const notice = sessionStorage.getItem(OPENING_NOTICE);
    if (notice) {
      sessionStorage.removeItem(OPENING_NOTICE);
      notices.show(notice);
    }
  }

  async function start() {
    showOpeningNotice();
    readAddress();
    if (!token) {
      token = await startingToken();
      if (!token) {
        setTimeout(start, RETRY_MS);
        return;
      }
    }
    view = tab.read(`view:${token}`, browser.read(`view:${token}`, {}));
    outbox.start();
    if (outbox.isEmpty()) {
      setTimeout(redraw);
    }
    setTimeout(heartbeat, HEARTBEAT_MS);
    addEventListener("popstate", onBackOrForward);
    addEventListener("resize", onResize);
  }

  return {
    prefix,
    unique,
    drawn,
    busy,
    remember,
    choose,
    show,
    go,
    edit,
    run,
    revision: () => revision,
    view: () => view,
  };
})();
