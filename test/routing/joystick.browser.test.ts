// The touch joystick of docs/games.md, worked by a real finger and a real mouse.
import { expect, test } from "vitest";
import { forEachDevice } from "../input/routers.js";
import { scriptInDocs } from "../support/docs.js";

const script = scriptInDocs("games.md", "joystick.ts");

forEachDevice((open) => {
  test("the joystick leans with the drag, up to a length of 1, and lets go at its end", async () => {
    const { down, move, up, evaluate } = await open(
      '<div id="pad" style="width: 200px; height: 200px; touch-action: none"></div>',
      `${script}; window.lean = example.joystick(new ef.Bus(), pad)`,
    );
    const leaning = (x, y) => ({ x: expect.closeTo(x), y: expect.closeTo(y) });
    await down(50, 50);
    await move(80, 50);
    expect(await evaluate("lean")).toEqual(leaning(0.75, 0));
    await move(230, 290);
    expect(await evaluate("lean")).toEqual(leaning(0.6, 0.8));
    await up();
    expect(await evaluate("lean")).toEqual(leaning(0, 0));
  });
});
