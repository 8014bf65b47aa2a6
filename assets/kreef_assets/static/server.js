// The requests that go to the server apart from Dash's own.
"use strict";
window.kreef_server = (() => {
  const TIMEOUT_MS = 15000;
  const FILE_TIMEOUT_MS = 70000; // with no progress: longer than the server waits for a file to be read
  const NOT_SIGNED_IN = 401;
  const TOO_LARGE = 413;
  const NO_ROOM = 507;
  const prefix = document.documentElement.dataset.prefix;
  let signingIn = false;

  // JSON that can travel in a header.
  function asciiJson(message) {
    function escaped(letter) {
      const code = letter.charCodeAt(0).toString(16);
      return `\\u${code.padStart(4, "0")}`;
    }
    return JSON.stringify(message).replace(/[^ -~]/g, escaped);
  }

  function editAddress(token, message) {
    const createsStudy = message.action === "example" || message.action === "upload";
    return createsStudy ? `${prefix}api/edit` : `${prefix}api/${token}/edit`;
  }

  // Gives the status and the JSON that came back. The status is 0 if nothing did. A file is the whole body, so its
  // message goes in a header, and it may take as long as it needs while it is moving. `fetch` cannot tell that.
  function post(address, message, file, signal) {
    return new Promise((resolve) => {
      const request = new XMLHttpRequest();
      let timer;

      function stop() {
        request.abort();
      }

      function waitAgain() {
        clearTimeout(timer);
        timer = setTimeout(stop, file ? FILE_TIMEOUT_MS : TIMEOUT_MS);
      }

      request.open("POST", address);
      request.responseType = "json";
      request.setRequestHeader("X-Kreef", file ? asciiJson(message) : "1");
      request.setRequestHeader("Content-Type", file ? "application/octet-stream" : "application/json");
      request.upload.onprogress = waitAgain;
      request.onloadend = () => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", stop);
        resolve({ status: request.status, body: request.response });
      };
      signal?.addEventListener("abort", stop);
      waitAgain();
      request.send(file ?? asciiJson(message));
    });
  }

  function problemWith(status) {
    if (status === 0) {
      return "The connection was cut each time it was sent. It may be too large for the network. Try it again.";
    }
    if (status === TOO_LARGE) {
      return "It is larger than the server, or a proxy in front of it, allows.";
    }
    if (status >= 500) {
      return `The server failed on it (status ${status}). Its log may have the cause.`;
    }
    return `Something between this browser and Kreef refused it (status ${status}).`;
  }

  // Gives Kreef's `reply`. Or else the `status` and the `problem`, with `wait` if Kreef expects to take it later.
  async function postEdit(token, message, file, signal) {
    const { status, body } = await post(editAddress(token, message), message, file, signal);
    const isRefusal = status >= 400 && status < 500 && status !== NOT_SIGNED_IN && body?.message;
    if ((status === 200 && body) || isRefusal) {
      return { reply: body };
    }
    const isTooMuch = status === NO_ROOM && file; // there may still be room for the edits behind it
    return { status, problem: body?.message ?? problemWith(status), wait: body?.wait && !isTooMuch };
  }

  async function getJson(path) {
    const options = { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) };
    const response = await fetch(`${prefix}api/${path}`, options);
    if (response.status === NOT_SIGNED_IN) {
      signingIn = true;
      location.reload();
    }
    if (!response.ok) {
      throw new Error(`The server answered with status ${response.status}.`);
    }
    return response.json();
  }

  // The study's latest revision, and the stamp of its chair's last move. Or why it is `gone`.
  // A tab that gives its `client` keeps its jobs wanted.
  function latest(token, client = "") {
    return getJson(`${token}/revision?client=${client}`);
  }

  // Whether Kreef itself answers, and not a proxy or a hotel's sign-in page.
  async function isThere(token) {
    const found = await latest(token).catch(() => null);
    return found?.revision !== undefined;
  }

  function chairsPlace(token) {
    return getJson(`${token}/chair`);
  }

  // Whether it reached the server.
  async function postMove(token, move) {
    const { status } = await post(`${prefix}api/${token}/chair`, move);
    return status !== 0;
  }

  return { TIMEOUT_MS, postEdit, latest, isThere, chairsPlace, postMove, isSigningIn: () => signingIn };
})();
