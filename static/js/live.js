// The satellite's websocket. `onLive("samples", handler)` hears a type of message;
// "open" comes with every connection, and is the cue to fetch what was missed.

import { setClock } from "./clock.js";

const RIGHTS_CHANGED = 4403;
// The server sends its clock every 10 s, so a longer silence is a connection that died unnoticed.
const SILENCE_MS = 25_000;
const LONGEST_WAIT_MS = 5000;

const messages = new EventTarget();
let failures = 0;

export function onLive(type, handler, options) {
  messages.addEventListener(type, ({ detail }) => handler(detail), options);
}

export const isLive = () => document.querySelector("[data-liveness]").classList.contains("ok");

function show(live) {
  const state = document.querySelector("[data-liveness]");
  state.className = `state ${live ? "ok" : "critical"}`;
  state.textContent = live ? "Live" : "Offline";
  state.title = live ? "" : "Trying to reconnect";
  document.body.toggleAttribute("data-offline", !live);
}

// A 64-bit counter does not fit a JavaScript number.
function exactly(_key, value, context) {
  const rounded = Number.isInteger(value) && !Number.isSafeInteger(value);
  return rounded && /^-?\d+$/.test(context?.source) ? BigInt(context.source) : value;
}

function connect() {
  const path = document.querySelector("[data-socket]").dataset.socket;
  const socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}${path}`);
  let watchdog = setTimeout(giveUp, SILENCE_MS);

  function giveUp(event) {
    clearTimeout(watchdog);
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    if (event?.code === RIGHTS_CHANGED) return location.reload();
    show(false);
    // Spread out, so that a restarted server is not met by every page at once.
    setTimeout(connect, Math.min(LONGEST_WAIT_MS, 500 * 2 ** failures++) * (0.5 + Math.random() / 2));
  }

  socket.onclose = giveUp;
  socket.onopen = () => {
    show(true);
    messages.dispatchEvent(new CustomEvent("open"));
  };
  socket.onmessage = (event) => {
    failures = 0;
    clearTimeout(watchdog);
    watchdog = setTimeout(giveUp, SILENCE_MS);
    const { type, data } = JSON.parse(event.data, exactly);
    messages.dispatchEvent(new CustomEvent(type, { detail: data }));
  };
}

onLive("clock", ({ time }) => setClock(time));
// By then every module of the page has run and is listening.
document.addEventListener("DOMContentLoaded", connect);
