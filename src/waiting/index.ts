export { type Inbox, inbox } from "./inbox.js";
export { next } from "./next.js";
export { select } from "./select.js";
