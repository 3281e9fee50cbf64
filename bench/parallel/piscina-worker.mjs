// Bare piscina's threads run the same TypeScript as the pool's.
import { register } from "tsx/esm/api";

register();
export const { sum, sumAsInstance } = await import("../../workers/sums.ts");
