// This browser's side of a study: its own choices, its unsent edits, and when to ask Dash for a redraw.
"use strict";
window.kreef = (() => {
  const HEARTBEAT_MS = 800, POLL_MS = 150, RETRY_MS = 1000, TIMEOUT_MS = 15000, UPLOAD_BYTES = 50e6;
  const prefix = document.documentElement.dataset.prefix;

  const remembered = (storage) => ({
    read(key, fallback) {
      try { return JSON.parse(window[storage].getItem(`kreef:${prefix}:${key}`)) ?? fallback; } catch { return fallback; }
    },
    write(key, value) {
      try { window[storage].setItem(`kreef:${prefix}:${key}`, JSON.stringify(value)); } catch { /* private mode */ }
    },
  });
  const browser = remembered("localStorage"), tab = remembered("sessionStorage");
  const unique = () => crypto.getRandomValues(new Uint32Array(3)).reduce((text, n) => text + n.toString(36), "");
  const client = tab.read("client", unique());
  tab.write("client", client);

  let token, page, view = {}, outbox = [], sending = false;
  let revision = 0, tick = 0, drawnTick = 0, askedAt = 0, pollTimer, offline = false, openCard;
  const answers = new Map(); // for each unsent edit, its field's callback and its file
  const whenSent = [];

  function readAddress() {
    [, token, page] = location.pathname.slice(prefix.length).match(/^s\/([\w-]+)\/?(\w*)/) ?? [];
    page ||= "compare";
  }

  function redraw() {
    clearTimeout(pollTimer);
    askedAt = Date.now();
    const font = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const zone = -new Date().getTimezoneOffset();
    const data = { token, page, view: { ...view }, client, prefix, font, zone, width: innerWidth, tick: ++tick };
    window.dash_clientside.set_props("state", { data });
  }

  function drawn(facts) {
    if (!facts.tick) return void start();
    drawnTick = facts.again ? 0 : facts.tick;
    revision = facts.revision ?? revision;
    document.body.classList.toggle("stale", Boolean(facts.stale));
    document.body.dataset.busy = String(facts.pending || facts.tick < tick || outbox.length > 0);
    if (facts.name) {
      document.title = `${facts.name} · Kreef`;
      const others = recent().filter((study) => study.token !== token).slice(0, 49);
      browser.write("recent", [{ token, name: facts.name, readOnly: facts.readOnly, time: Date.now() }, ...others]);
    }
    const editor = document.querySelector("#panel .editor")?.parentElement;
    if (editor && editor.id !== openCard) editor.scrollIntoView({ block: "start" });
    openCard = editor?.id;
    if (facts.pending && facts.tick === tick) pollTimer = setTimeout(redraw, POLL_MS);
  }

  const recent = () => browser.read("recent", []);
  const busy = () => (document.body.dataset.busy = "true");

  function remember(changes) {
    view = { ...view, ...changes };
    tab.write(`view:${token}`, view);
    browser.write(`view:${token}`, Object.fromEntries(Object.entries(view).filter(([key]) => !key.startsWith("run."))));
  }

  function choose(changes) {
    remember(changes);
    busy();
    redraw();
  }

  function go(name) {
    page = name;
    history.pushState(null, "", `${prefix}s/${token}/${name}`);
    document.getElementById("page").scrollTo(0, 0);
    choose({});
  }

  // Edits leave one at a time and in order, and stay in the outbox until the server has answered.
  function edit(message, { answer, file } = {}) {
    if (file?.size > UPLOAD_BYTES) return void answer({ message: `${file.name}: is larger than ${UPLOAD_BYTES / 1e6} MB.` });
    const request = unique();
    answers.set(request, { answer, file });
    outbox.push({ seen: revision, ...message, ...(file && { file: file.name }), client, request });
    keepOutbox();
    busy();
    send();
  }

  const keepOutbox = () => tab.write(`outbox:${token}`, outbox.filter((message) => !message.file));

  async function post(message, file) {
    const ascii = JSON.stringify(message).replace(/[^ -~]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
    const creates = message.action === "example" || message.action === "upload";
    const response = await fetch(`${prefix}api/${creates ? "" : `${token}/`}edit`, {
      method: "POST",
      headers: { "X-Kreef": file ? ascii : "1", "Content-Type": file ? "application/octet-stream" : "application/json" },
      body: file ?? ascii,
      signal: file ? undefined : AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.status === 401) location.reload();
    const reply = await response.json().catch(() => null);
    if (response.status === 401 || response.status > 500) throw Object.assign(new Error(), { reply });
    return reply ?? { message: "The server could not do that. Its log has the cause." };
  }

  async function send() {
    if (sending || !outbox.length) return;
    sending = true;
    const { answer, file } = answers.get(outbox[0].request) ?? {};
    let reply;
    try {
      reply = await post(outbox[0], file);
    } catch (error) {
      setOffline(true, error.reply?.message);
      return void setTimeout(() => { sending = false; send(); }, RETRY_MS);
    }
    answers.delete(outbox.shift().request);
    keepOutbox();
    sending = false;
    setOffline(false);
    if (reply.open) return void location[token ? "assign" : "replace"](`${prefix}s/${reply.open}/compare`);
    const saved = reply.revision > revision;
    if (saved) revision = reply.revision;
    if (reply.view) remember(reply.view);
    if (reply.notice) window.kreef_notices.show(reply.notice, reply.undo && (() => edit(reply.undo)));
    if (answer) answer(reply);
    else if (reply.message) window.kreef_notices.show(reply.message, null, true);
    if (saved) dispatchEvent(new CustomEvent("kreef-saved", { detail: revision }));
    if (outbox.length) return void send();
    whenSent.splice(0).forEach((then) => then());
    redraw();
  }

  function setOffline(now, why) {
    offline = now;
    window.kreef_notices.offline(now && (why ?? "No connection to the server. Your edits are kept, and are sent when it is back."));
  }

  // A long job keeps the study and the choices of the moment that its button was pressed.
  function run(name) {
    const freeze = () => {
      const own = Object.entries(view).filter(([key]) => key.startsWith(`${name}.`));
      const frozen = { revision, view: { ...Object.fromEntries(own), stamp: unique() } };
      choose({ [`run.${name}`]: JSON.stringify(frozen), cancelled: "" });
    };
    outbox.length ? whenSent.push(freeze) : freeze();
  }

  const askRevision = (of) =>
    fetch(`${prefix}api/${of}/revision`, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) }).then((response) => {
      if (response.status === 401) location.reload();
      return response.json();
    });

  async function heartbeat() {
    try {
      const latest = (await askRevision(token)).revision;
      const waiting = drawnTick < tick, lost = waiting && (offline || Date.now() - askedAt > (drawnTick ? TIMEOUT_MS : 3000));
      if (!outbox.length) setOffline(false);
      if (lost || (latest > revision && !waiting && !outbox.length)) redraw();
    } catch {
      setOffline(true);
    }
    setTimeout(heartbeat, HEARTBEAT_MS);
  }

  async function start() {
    readAddress();
    if (!token) {
      const last = recent()[0]?.token;
      const known = last && (await askRevision(last).catch(() => ({}))).revision;
      token = known ? last : (await post({ action: "example" }).catch(() => ({}))).open;
      if (!token) return setOffline(true), void setTimeout(start, RETRY_MS);
      history.replaceState(null, "", `${prefix}s/${token}/compare`);
    }
    view = tab.read(`view:${token}`, browser.read(`view:${token}`, {}));
    outbox = tab.read(`outbox:${token}`, []);
    outbox.length ? send() : setTimeout(redraw);
    setTimeout(heartbeat, HEARTBEAT_MS);
    addEventListener("popstate", () => { readAddress(); redraw(); });
    let resizing;
    addEventListener("resize", () => { clearTimeout(resizing); resizing = setTimeout(redraw, 200); });
  }

  return { prefix, drawn, recent, busy, remember, choose, go, edit, run, revision: () => revision, view: () => view };
})();
