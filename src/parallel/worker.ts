export { mainBus } from "./thread/main-bus.js";
export { serve } from "./web/serve.js";
