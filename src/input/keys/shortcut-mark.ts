/**
 * The key under which `shortcut` holds its function `leewayNeeded`. `routeKeyboard` and `useAction` recognize a
 * shortcut by this key, so a program that uses no shortcut does not bundle the parser.
 */
export const LEEWAY_NEEDED: unique symbol = Symbol("shortcut");
