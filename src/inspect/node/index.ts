export { writeRegressionTest } from "./regression.js";
