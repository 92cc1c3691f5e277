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

/** A sum, and in sentences what is not sure about it. */
export function costWithDoubts({ usd, estimatedUsd, estimatedTokens, lost, calls }: Cost): {
  figure: string;
  doubts: string[];
} {
  const share = dollars(estimatedUsd) === dollars(usd) ? "All" : dollars(estimatedUsd);
  const basis =
    estimatedTokens > 0
      ? ` That is no bill: ${estimatedTokens.toLocaleString("en")} tokens were counted.`
      : "";
  return {
    figure: lost > 0 && lost === calls ? "Not known" : dollars(usd),
    doubts: [
      ...(estimatedUsd > 0 ? [`${share} of it is estimated.${basis}`] : []),
      ...(lost > 0 ? [`It lacks the unknown cost of ${count(lost, "call")} lost with a killed run.`] : []),
    ],
  };
}

/** The same for a cell of a table. */
export function costInBrief(cost: Cost): string {
  const isPart = dollars(cost.estimatedUsd) !== dollars(cost.usd);
  const marks = [
    ...(cost.estimatedUsd > 0 ? [isPart ? "partly estimated" : "estimated"] : []),
    ...(cost.lost > 0 ? [`${cost.lost} lost`] : []),
  ];
  return `${costWithDoubts(cost).figure}${marks.length > 0 ? ` (${marks.join(", ")})` : ""}`;
}

export function signed(value: number, digits = 2, unit = ""): string {
  const size = Math.abs(value).toFixed(digits);
  return `${Number(size) === 0 ? "" : value < 0 ? "-" : "+"}${unit}${size}`;
}

export function range({ low, high }: Interval, digits = 2, unit = ""): string {
  return `${signed(low, digits, unit)} to ${signed(high, digits, unit)}`;
}

export function score(value: number | null): string {
  return value === null ? "no score" : value.toFixed(1);
}

export function passRate({ checked, passed }: Tally): string {
  return checked === 0 ? "not run" : `${passed} of ${checked} (${Math.round((100 * passed) / checked)}%)`;
}
