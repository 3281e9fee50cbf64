export type { ConsoleCommand } from "./inspect/console/commands/commands.js";
export { type ConsoleServer, serveConsole } from "./inspect/console/serve.js";
export { writeRegressionTest } from "./inspect/node/regression.js";
export * from "./sources/node/index.js";
