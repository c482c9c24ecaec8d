// @ts-check

/** With a true minus sign, and thousands parted by a space, which no country reads as a decimal mark. @param {number} value */
export function number(value, decimals = 0) {
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".");
  const digits = (whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u202f") : whole) + (fraction ? `.${fraction}` : "");
  return value < 0 && /[1-9]/.test(digits) ? `−${digits}` : digits;
}

/** @param {number} value @param {number} decimals */
export function signed(value, decimals) {
  const text = number(value, decimals);
  return value > 0 && /[1-9]/.test(text) ? `+${text}` : text;
}

/** @param {number} litresPerSecond */
export function flow(litresPerSecond) {
  const size = Math.abs(litresPerSecond);
  return `${number(litresPerSecond, size < 0.295 ? 2 : size < 99.95 ? 1 : 0)}\u00a0L/s`;
}

/** @param {number} metres */
export function distance(metres) {
  return metres < 999.5 ? `${number(metres)}\u00a0m` : `${number(metres / 1000, metres < 99950 ? 1 : 0)}\u00a0km`;
}

/** Never 0% or 100%: the odds are estimates. @param {number} probability */
export function chance(probability) {
  return probability > 0.99 ? ">99%" : probability < 0.001 ? "<0.1%" : `${number(100 * probability, probability < 0.0095 ? 1 : 0)}%`;
}

/** @param {number} bytes */
export function byteSize(bytes) {
  return bytes >= 1e9 ? `${number(bytes / 1e9, 1)}\u00a0GB` : bytes >= 1e6 ? `${number(bytes / 1e6)}\u00a0MB` : `${number(bytes / 1e3)}\u00a0kB`;
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${number(count)}\u00a0${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} milliseconds */
export function duration(milliseconds) {
  const seconds = Math.round(Math.abs(milliseconds) / 1000);
  return seconds < 90 ? `${seconds}\u00a0s`
    : seconds < 5400 ? `${Math.round(seconds / 60)}\u00a0min`
    : seconds < 48 * 3600 ? counted(Math.round(seconds / 3600), "hour")
    : counted(Math.round(seconds / 86400), "day");
}

/** By the gateway's clock, not the phone's. @param {Time} time @param {Time} now */
export function ago(time, now) {
  const age = Date.parse(now) - Date.parse(time);
  return age < 90_000 ? "just now" : `${duration(age)} ago`;
}

/** @param {string} text */
export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.!?]$/.test(text) ? "" : ".");
}

/** The largest of 1, 2 and 5 times a power of ten that is no more than the value. @param {number} value */
export function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value) + 1e-9);
  return power * ([5, 2].find((factor) => factor * power <= value * (1 + 1e-9)) ?? 1);
}
