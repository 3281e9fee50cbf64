export { type Inbox, inbox, type WritableInbox } from "./inbox.js";
export { type Latest, latest } from "./latest.js";
export { next } from "./next.js";
export { select } from "./select.js";
