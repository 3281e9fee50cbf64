export * from "./events.js";
export { feed } from "./feed.js";
export { type Keyboard, routeKeyboard } from "./keyboard.js";
export { routePointer } from "./pointer.js";
export { insideRect } from "./rect.js";
export { shortcut } from "./shortcut.js";
export { notTyping } from "./typing.js";
