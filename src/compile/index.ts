import type { Bus, Compile } from "../core/bus.js";
import { dispatcherOf } from "../core/dispatcher-key.js";
import { KeyCompiler } from "./compiler.js";

/**
 * For `new Bus({ compile })`: generates code for IDs that are hot and stable. The bus behaves the same with it, and
 * goes on without it where `new Function` is forbidden.
 */
export const compile: Compile = (bus: Bus) => new KeyCompiler(dispatcherOf(bus));
