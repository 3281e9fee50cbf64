export type { ConsoleCommand } from "./inspect/console/commands.js";
export { type ConsoleServer, serveConsole } from "./inspect/console/serve.js";
export * from "./inspect/node/index.js";
export * from "./sources/node/index.js";
