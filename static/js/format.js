// Values and durations as people read them. missions/display.py does the same for the first paint.

const DIGITS = 6;
const AGE_UNITS = [[365 * 86400, "y"], [86400, "d"], [3600, "h"], [60, "min"]];
const pad = (number) => String(number).padStart(2, "0");

export function valueText(value, decimals = null) {
  if (value === null) return "—";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.map((item) => valueText(item, decimals)).join(", ") || "none";
  if (typeof value !== "number") return String(value);
  if (decimals !== null) return value.toFixed(decimals);
  const size = Math.abs(value);
  if (size >= 10 ** DIGITS && size <= Number.MAX_SAFE_INTEGER) return value.toFixed(0);
  const rounded = Number(value.toPrecision(DIGITS));
  return size && (size < 1e-4 || size >= 1e15) ? rounded.toExponential() : String(rounded);
}

export function ageText(ageS) {
  const [sizeS, unit] = AGE_UNITS.find(([size]) => ageS >= 2 * size) ?? [1, "s"];
  return `${Math.max(0, Math.floor(ageS / sizeS))} ${unit}`;
}

export function countdownText(leftS) {
  const whole = Math.max(0, Math.ceil(leftS));
  const hours = Math.floor(whole / 3600);
  return `${hours ? `${hours}:` : ""}${pad(Math.floor(whole / 60) % 60)}:${pad(whole % 60)}`;
}

export function elapsedText(elapsedS) {
  const wholeS = Math.floor(Math.abs(elapsedS));
  return `T${elapsedS < 0 ? "−" : "+"}${Math.floor(wholeS / 86400)}d ${isoTime(wholeS % 86400).slice(11, 19)}`;
}

export const isoTime = (timeS) => new Date(timeS * 1000).toISOString();
export const utcText = (timeS) => isoTime(timeS).slice(0, 19).replace("T", " ");
export const seconds = (iso) => Date.parse(iso) / 1000;
