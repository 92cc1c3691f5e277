import type { Tally } from "../../../store/findings.js";
import type { Cost } from "../../../store/tables/calls.js";
import type { Interval } from "../../../support/stats.js";
import { count } from "../../../support/text.js";

const twoDigits = (value: number): string => String(value).padStart(2, "0");

export function localDate(at: number): string {
  const date = new Date(at);
  return `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;
}

export function localTime(at: number): string {
  return new Date(at).toTimeString().slice(0, 5);
}

export function duration(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  const minutes = Math.floor(seconds / 60);
  if (minutes === 0) return `${seconds}s`;
  if (minutes < 60) return `${minutes}m ${twoDigits(seconds % 60)}s`;
  return `${Math.floor(minutes / 60)}h ${twoDigits(minutes % 60)}m`;
}

export function dollars(usd: number): string {
  return usd > 0 && usd < 0.005 ? `$${usd.toFixed(4)}` : `$${usd.toFixed(2)}`;
}

/** An estimated part below this share changes nobody's mind. */
const NOTABLE_SHARE = 0.05;

/** A sum, and what is not sure about it. */
export function costInWords({ usd, estimatedUsd, estimatedTokens, lost, calls }: Cost): string {
  const share =
    estimatedUsd > (1 - NOTABLE_SHARE) * usd ? "estimated" : `${dollars(estimatedUsd)} of it estimated`;
  const basis = estimatedTokens > 0 ? ` from ${estimatedTokens.toLocaleString("en")} tokens` : "";
  const doubts = [
    estimatedUsd > NOTABLE_SHARE * usd && share + basis,
    lost > 0 && `lacks ${count(lost, "call")} lost with a killed run`,
  ].filter(Boolean);
  return `${lost > 0 && lost === calls ? "not known" : dollars(usd)}${doubts.length > 0 ? ` (${doubts.join("; ")})` : ""}`;
}

export function signed(value: number, digits = 2, unit = ""): string {
  const size = Math.abs(value).toFixed(digits);
  return `${Number(size) === 0 ? "" : value < 0 ? "-" : "+"}${unit}${size}`;
}

export function range({ low, high }: Interval, digits = 2, unit = ""): string {
  return `${signed(low, digits, unit)} to ${signed(high, digits, unit)}`;
}

/** In points of score. An interval this wide that holds zero fits a real gain and a real loss alike. */
const TOO_WIDE = 2;

export function isTooEarly({ low, high }: Interval): boolean {
  return low < 0 && high > 0 && high - low > TOO_WIDE;
}

export function score(value: number | null): string {
  return value === null ? "no score" : value.toFixed(1);
}

export function passRate({ checked, passed }: Tally): string {
  return checked === 0 ? "not run" : `${passed} of ${checked}`;
}
