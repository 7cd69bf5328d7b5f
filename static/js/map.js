// <world-map>: the ground track, the footprint and the night, on a map whose units are degrees.

import { get, rowAt, timed } from "./api.js";
import { now } from "./clock.js";
import { onLive } from "./live.js";
import { paced } from "./paced.js";

const EARTH_KM = 6371;
const RAD = Math.PI / 180;
const [BEHIND_S, AHEAD_S, RELOAD_S] = [2850, 5700, 120];

// Longitudes are made continuous and the shape is drawn again each 360°, so it crosses the map's edge whole.
function outline(points, pole = null) {
  if (!points.length) return "";
  let last = points[0][0];
  const line = points.map(([longitude, latitude]) => [(last += ((((longitude - last) % 360) + 540) % 360) - 180), latitude]);
  if (pole !== null && Math.abs(last - line[0][0]) > 180) line.push([last, pole], [line[0][0], pole]);
  return [-720, -360, 0, 360, 720].map((shift) => `M${line.map(([x, y]) => `${(x + shift).toFixed(2)} ${y.toFixed(2)}`).join("L")}`).join("");
}

// All that lies within an angle of a point.
function cap(latitude, longitude, radius) {
  const [lat, angle] = [latitude * RAD, radius * RAD];
  const ring = Array.from({ length: 181 }, (_, i) => {
    const bearing = 2 * i * RAD;
    const to = Math.asin(Math.sin(lat) * Math.cos(angle) + Math.cos(lat) * Math.sin(angle) * Math.cos(bearing));
    const east = Math.atan2(Math.sin(bearing) * Math.sin(angle) * Math.cos(lat), Math.cos(angle) - Math.sin(lat) * Math.sin(to));
    return [longitude + east / RAD, to / RAD];
  });
  return outline(ring, latitude > 0 ? 90 : -90);
}

const angleText = (degrees, sides) => `${Math.abs(degrees).toFixed(1)}° ${sides[Number(degrees < 0)]}`;

class WorldMap extends HTMLElement {
  #track = [];
  #sun;
  #loadedS = Infinity;

  connectedCallback() {
    if (!this.dataset.api) return this.#say("There are no orbital elements yet.");
    const reload = paced(() => this.#load(), 2000);
    for (const type of ["open", "passes"]) onLive(type, reload);
    document.addEventListener("tick", () => (now() > this.#loadedS + RELOAD_S ? reload() : this.#draw()));
  }

  async #load() {
    const { api } = this.dataset;
    this.#loadedS = now();
    const span = { start: now() - BEHIND_S, end: now() + AHEAD_S, points: 400 };
    const [track, position] = await Promise.all([get(`${api}track/`, span), get(`${api}position/`)]);
    [this.#track, this.#sun] = [timed(track.results), position.subsolar];
    this.#draw();
  }

  #say(text) {
    this.closest("section").querySelector("[data-position]").textContent = text;
  }

  #draw() {
    const here = rowAt(this.#track, now());
    if (!here) return;
    const [latitude, longitude] = [here.latitude_deg, ((here.longitude_deg + 540) % 360) - 180];
    const part = (wanted) => this.#track.filter(({ time }) => wanted(time)).map((row) => [row.longitude_deg, row.latitude_deg]);
    const shapes = {
      night: cap(-this.#sun[0], this.#sun[1] + 180, 89.2),
      footprint: cap(latitude, longitude, Math.acos(EARTH_KM / (EARTH_KM + here.altitude_km)) / RAD),
      flown: outline([[longitude, latitude], ...part((time) => time < here.time).reverse()]),
      coming: outline([[longitude, latitude], ...part((time) => time > here.time)]),
    };
    for (const shape of this.querySelectorAll("[data-shape]")) shape.setAttribute("d", shapes[shape.dataset.shape]);
    const dot = this.querySelector("[data-satellite]");
    dot.setAttribute("transform", `translate(${longitude} ${latitude})`);
    dot.removeAttribute("visibility");
    this.#say(`${angleText(latitude, "NS")}, ${angleText(longitude, "EW")}, ${here.altitude_km.toFixed(0)} km up, ${here.sunlit ? "in sunlight" : "in eclipse"}`);
  }
}

customElements.define("world-map", WorldMap);
