import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { need } from "../browser.js";

/** An X server of the test's own, with a keyboard whose layout can be set. */
export async function startXvfb() {
  const args = ["-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp", "-noreset"];
  const server = spawn(need("XVFB", ["Xvfb"], "xvfb"), args, { stdio: ["ignore", "pipe", "ignore"] });
  const exited = once(server, "exit");
  const failed = exited.then(() => Promise.reject(new Error("Xvfb ended at its start.")));
  const display = `:${String(await Promise.race([once(server.stdout, "data"), failed])).trim()}`;
  const call = (program: string, args: string[]) =>
    execFileSync(program, args, { env: { ...process.env, DISPLAY: display } });
  return {
    display,
    setLayout: (...args: string[]) => call(need("SETXKBMAP", ["setxkbmap"], "x11-xkb-utils"), args),
    xdotool: (...args: (string | number)[]) => call(need("XDOTOOL", ["xdotool"], "xdotool"), args.map(String)),
    stop: () => server.kill() && exited,
  };
}
