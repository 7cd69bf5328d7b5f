// <sky-plot>: moves the satellite along its pass, beside where the station says that its antenna points.

import { rowAt, timed } from "./api.js";
import { now } from "./clock.js";
import { onLive } from "./live.js";

const LIGHT_KM_S = 299_792.458;
const ANTENNA_FRESH_S = 15;
// By station. It outlives the plots, which are replaced whenever the link changes.
const antennas = new Map();

onLive("pointing", ({ station, antenna }) => antennas.set(station, antenna && { ...antenna, time: now() }));

function place(mark, at) {
  mark.setAttribute("visibility", at ? "visible" : "hidden");
  if (!at) return;
  const [radius, angle] = [90 - at.elevation_deg, (at.azimuth_deg * Math.PI) / 180];
  mark.setAttribute("transform", `translate(${radius * Math.sin(angle)} ${-radius * Math.cos(angle)})`);
}

const signed = (number, places) => `${number < 0 ? "−" : "+"}${Math.abs(number).toFixed(places)}`;
const direction = (at) => `${((at.azimuth_deg + 360) % 360).toFixed(0)}°, ${at.elevation_deg.toFixed(0)}° up`;

class SkyPlot extends HTMLElement {
  #life = new AbortController();

  connectedCallback() {
    const motion = JSON.parse(this.dataset.motion);
    const draw = this.#draw.bind(this, { ...motion, track: timed(motion.track), margins: timed(motion.margins) });
    document.addEventListener("tick", draw, { signal: this.#life.signal });
    draw();
  }

  disconnectedCallback() {
    this.#life.abort();
  }

  #draw({ station, downlink_hz: downlinkHz, track, margins }) {
    const [seen, reported] = [rowAt(track, now()), antennas.get(station)];
    const antenna = seen && reported && now() - reported.time < ANTENNA_FRESH_S ? reported : null;
    place(this.querySelector("[data-satellite]"), seen);
    place(this.querySelector("[data-antenna]"), antenna);
    this.querySelector("[data-readings]").hidden = !seen;
    if (!seen) return;
    const margin = rowAt(margins, now());
    const texts = {
      satellite: direction(seen),
      antenna: antenna ? `${direction(antenna)}${"error_deg" in antenna ? `, ${antenna.error_deg.toFixed(1)}° off` : ""}` : "Not reported",
      range: `${seen.range_km.toFixed(0)} km`,
      doppler: downlinkHz ? `${signed((-downlinkHz * seen.range_rate_km_s) / LIGHT_KM_S / 1000, 2)} kHz` : "—",
      margin: margin ? `${signed(margin.margin_db, 1)} dB, predicted` : "—",
    };
    for (const reading of this.querySelectorAll("[data-reading]")) reading.textContent = texts[reading.dataset.reading];
  }
}

customElements.define("sky-plot", SkyPlot);
