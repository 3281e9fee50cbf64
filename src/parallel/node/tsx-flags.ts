/** Whether a value of `--import` or the like names tsx, or a file of that package. */
const isTsx = (value: string | undefined): boolean => /^tsx(\/|$)|[\\/]node_modules[\\/]tsx[\\/]/.test(value ?? "");

/** Whether Node was started with tsx. */
export const underTsx = (): boolean =>
  [...process.execArgv, ...(process.env.NODE_OPTIONS ?? "").split(" ")].some((flag) => isTsx(flag.split("=").at(-1)));
