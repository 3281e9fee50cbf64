/** How many runs a slow property test makes. `npm test` makes `quick` of them, and `SEARCH=4` four times as many. */
export const runs = (quick: number): number => quick * Number(process.env.SEARCH ?? 1);
