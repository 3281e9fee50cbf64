export type Button = "left" | "middle" | "right";
export type TouchType = "touchStart" | "touchMove" | "touchEnd" | "touchCancel";

/** One browser with one page, whichever engine it is. Keys go by the DOM's names, or as characters. */
export interface Driver {
  goto(url: string): Promise<unknown>;
  /** Gives the value of a script's last statement, once that has settled. */
  run(script: string): Promise<any>;
  mouse: {
    move(x: number, y: number): Promise<unknown>;
    down(how?: { button: Button }): Promise<unknown>;
    up(how?: { button: Button }): Promise<unknown>;
    wheel(deltaX: number, deltaY: number): Promise<unknown>;
  };
  keys: { down(key: string): Promise<unknown>; up(key: string): Promise<unknown> };
  /** Each call names the fingers that it is about, as `[id, x, y]`. An end that names none lifts them all. */
  touch?(type: TouchType, ...fingers: number[][]): Promise<unknown>;
  screenshot(): Promise<Uint8Array>;
  /** Lets go of every button, key and finger. */
  releaseAll(): Promise<unknown>;
  close(): Promise<unknown>;
}

export interface Launch {
  width: number;
  height: number;
  /** An X display on which to open a real window. */
  display?: string;
}
