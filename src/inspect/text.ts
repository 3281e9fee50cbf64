// Text that is safe to put on a line, and counts in words.

import { printable } from "../support/printable.js";

export const MAX_NAME = 80;

/** Calls `read`, and shortens and escapes its result. `read` may run a user's getter or proxy, so errors are caught. */
export function safeText(read: () => unknown, most = MAX_NAME): string {
  try {
    const text = String(read());
    const clipped = text.length > most ? `${text.slice(0, most - 1).replace(/\p{Cs}$/u, "")}…` : text;
    return printable(clipped);
  } catch {
    return "(unreadable)";
  }
}

/** A count with commas between the thousands, the same in every locale. */
export const countText = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

export const plural = (count: number, noun: string): string => `${countText(count)} ${noun}${count === 1 ? "" : "s"}`;

export function durationText(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(1)} s`;
  return `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
}

/** Stands for the `count` lines that are left out of a list. */
export const andMore = (count: number): string => `…and ${countText(count)} more`;

/** The words that follow the first of several similar items, and stand for the `others`. */
export const andOthersAlike = (others: number): string => (others ? `, and ${countText(others)} more like it` : "");

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
