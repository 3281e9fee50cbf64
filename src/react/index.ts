"use client";

export { Layer } from "./layer.js";
export { useAction } from "./use-action.js";
export { useLatest } from "./use-latest.js";
