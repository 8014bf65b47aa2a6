// This tab's unsent edits. They leave one at a time and in order, and wait for as long as the server cannot be reached.
// One that fails again and again while the server can be reached is given up, with a word, so that it blocks no other.
//
// `session` gives `token()` and `outgoing(entry, isLast)`, and is told `answered(reply, entry)`, `emptied()`,
// `offline()` and `online()`.
"use strict";
window.kreef_outbox = (session) => {
  const RETRY_MS = 1000;
  const SLOW_MS = 3000; // after which a file is said to be on its way
  const UPLOAD_BYTES = 50e6;
  const TRIES_IF_REFUSED = 3;
  const TRIES_IF_CUT_OFF = 6; // poor Wi-Fi does that to sound edits too

  const { tab } = window.kreef_memory;
  const notices = window.kreef_notices;
  const server = window.kreef_server;

  // Each has its `message`, and may have its field's `answer`, its slider's `gesture` and its file's `content`.
  let entries = [];
  let sending = false;
  let keptUnder;

  function pause(milliseconds) {
    return new Promise((resolve) => setTimeout(resolve, milliseconds));
  }

  // Messages outlast a reload, but files cannot.
  function keep() {
    if (keptUnder !== session.token()) {
      tab.write(`outbox:${keptUnder}`, []);
      keptUnder = session.token();
    }
    const messages = entries.map((entry) => entry.message);
    tab.write(`outbox:${keptUnder}`, messages);
  }

  // The file as it is now, which a browser refuses to send once it has been saved again. Null if it cannot be read.
  async function copyOf(file) {
    try {
      return new Blob([await file.arrayBuffer()]);
    } catch {
      return null;
    }
  }

  // The field may have left the page by now, so this is a notice as well.
  function givenUp(message, why) {
    const text = message.file ? `${message.file}: ${why}` : `A change was not saved. ${why}`;
    notices.show(text, null, true);
    return { message: text, isShown: true };
  }

  // One attempt. The user may stop a file that is slow.
  async function attempt(entry, content, stopping) {
    const words = `Sending and reading ${entry.message.file}. Later changes wait for it.`;
    const slow = content && setTimeout(() => notices.showWaiting(words, () => stopping.abort()), SLOW_MS);
    const outgoing = session.outgoing(entry, entries.length === 1);
    const outcome = await server.postEdit(session.token(), outgoing, content, stopping.signal);
    clearTimeout(slow);
    return outcome;
  }

  // Gives the server's reply, or one that says why there is none.
  async function deliver(entry) {
    const { message } = entry;
    const content = await entry.content;
    if (message.file && !content) {
      return givenUp(message, "It was not sent, since the browser could no longer read it. Choose it again.");
    }
    const stopping = new AbortController();
    let failures = 0;
    while (!stopping.signal.aborted) {
      const outcome = await attempt(entry, content, stopping);
      if (outcome.reply) {
        session.online();
        return outcome.reply;
      }
      if (outcome.wait) {
        session.online();
        notices.showWaiting(outcome.problem, () => stopping.abort());
      } else if (await server.isThere(session.token())) {
        session.online();
        failures += 1;
      } else {
        notices.hideWaiting();
        session.offline();
        failures = 0;
      }
      if (stopping.signal.aborted) {
        break;
      }
      if (failures >= (outcome.status ? TRIES_IF_REFUSED : TRIES_IF_CUT_OFF)) {
        return givenUp(message, outcome.problem);
      }
      await pause(RETRY_MS);
    }
    return givenUp(message, "You skipped it. If the server had taken it by then, it is in the study's history.");
  }

  // A fault in the page's own script must not stop the outbox either.
  function safely(step) {
    try {
      step();
    } catch (error) {
      reportError(error);
    }
  }

  async function send() {
    if (sending || entries.length === 0) {
      return;
    }
    sending = true;
    while (entries.length > 0) {
      const entry = entries[0];
      const reply = await deliver(entry).catch((error) => givenUp(entry.message, `The page failed (${error}).`));
      notices.hideWaiting();
      entries.shift();
      safely(() => session.answered(reply, entry));
      keep();
    }
    sending = false;
    session.emptied();
  }

  // A slider's position gives way to the next while it waits, so at most one is on its way and the last is saved.
  function dropWaitingPosition(gesture) {
    const waiting = entries.slice(sending ? 1 : 0).at(-1);
    if (gesture && waiting?.gesture === gesture) {
      entries.pop();
      waiting.answer({});
    }
  }

  function add(message, { answer, file, gesture }) {
    if (file && file.size > UPLOAD_BYTES) {
      answer({ message: `${file.name}: is larger than ${UPLOAD_BYTES / 1e6} MB.` });
      return false;
    }
    dropWaitingPosition(gesture);
    if (file) {
      entries.push({ message: { ...message, file: file.name }, answer, content: copyOf(file) });
    } else {
      entries.push({ message, answer, gesture });
    }
    keep();
    send();
    return true;
  }

  function warnIfUnsent(event) {
    dispatchEvent(new Event("kreef-leaving")); // fields hand over what has just been typed
    if (entries.length > 0 && !server.isSigningIn()) {
      event.preventDefault();
      event.returnValue = true; // for older browsers
    }
  }

  // Takes up what was unsent before a reload.
  function start() {
    keptUnder = session.token();
    entries = tab.read(`outbox:${keptUnder}`, []).map((message) => ({ message }));
    addEventListener("beforeunload", warnIfUnsent);
    send();
  }

  return { start, add, isEmpty: () => entries.length === 0 };
};
