export { type Inbox, inbox } from "./inbox.js";
export { type Latest, latest } from "./latest.js";
export { next } from "./next.js";
export { select } from "./select.js";
