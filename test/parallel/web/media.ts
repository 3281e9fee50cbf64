// The platform objects that only a browser has. These tests run in a page, with those of both pools.
import { ROOT } from "eventfall";
import { expect, onTestFinished, test } from "vitest";
import { Job } from "../fixtures/events.js";
import { allOk, coded, fates, range, setup, until } from "../setup.js";

const RED = [255, 0, 0, 255];
const redPixels = () => new ImageData(new Uint8ClampedArray(RED), 1, 1);
const MEDIA = {
  ImageBitmap: () => createImageBitmap(redPixels()),
  VideoFrame: async () => new VideoFrame(await createImageBitmap(redPixels()), { timestamp: 0 }),
};
const isClosed = (image) => (image.width ?? image.codedWidth) === 0;

function colourOf(image) {
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  context.drawImage(image, 0, 0);
  return [...context.getImageData(0, 0, 1, 1).data];
}

test("ImageData and a DOMRect arrive as they were at the publish", async () => {
  const { call } = setup();
  const [pixels, rect] = [redPixels(), new DOMRect(1, 2, 3, 4)];
  const task = call("echo", [pixels, rect]);
  pixels.data.fill(0);
  rect.x = 0;
  const back = await task;
  expect([back[0] instanceof ImageData, [...back[0].data], back[1].right]).toEqual([true, RED, 4]);
});

test.each(Object.keys(MEDIA))("an open %s is copied at the publish, and a closed one is refused", async (kind) => {
  const { call, listen } = setup();
  const notes = listen(ROOT);
  const image = await MEDIA[kind]();
  const task = call("returnThreeWays", image);
  expect(isClosed(image)).toBe(false);
  image.close();
  expect([await task, ...notes.map(([each]) => each)].map(colourOf)).toEqual([RED, RED, RED]);
  const tasks = [call("echo", image), call("echo", 0, image), call("echo", 1)];
  expect(await fates(tasks)).toEqual(["ERR_UNENCODABLE", "ERR_UNENCODABLE", "ok"]);
});

test.each(Object.keys(MEDIA))("with transfer, an event's %s is moved, and an argument's is copied", async (kind) => {
  const everything = setup().action("everything", { transfer: true });
  const images = [await MEDIA[kind](), await MEDIA[kind]()];
  const [event, argument] = await everything(new Job(images[0]), images[1]);
  expect([images.map(isClosed), colourOf(event.value), colourOf(argument)]).toEqual([[true, false], RED, RED]);
});

test("a bitmap that a task returns is moved only with transfer", async () => {
  const { action, call } = setup();
  for (const transfer of [false, true]) {
    expect(colourOf(await action("makeBitmap", { transfer })(new Job(0)))).toEqual(RED);
    expect(await call("lastBitmapWidth")).toBe(transfer ? 0 : 2);
  }
});

test("the pool keeps no copy of a frame open, whether its task ran, was cancelled or is no longer kept", async () => {
  const { structuredClone } = globalThis;
  const copies = new Set<VideoFrame>();
  globalThis.structuredClone = (value, options) => {
    const copy: any = structuredClone(value, options);
    for (const each of copy.flat(3)) if (each instanceof VideoFrame) copies.add(each);
    return copy;
  };
  onTestFinished(() => Object.assign(globalThis, { structuredClone }));
  const { action, pool } = setup({ threads: 2 });
  const frame = await MEDIA.VideoFrame();
  for (const options of [{}, { supersede: true }, { everyThread: true }])
    await fates(range(3).map(() => action("countCalls", options)(new Job(frame))));
  expect([...copies].map(isClosed)).toEqual(range(9).map((n) => n < 8));
  await pool.close();
  expect([[...copies].every(isClosed), isClosed(frame)]).toEqual([true, false]);
});

test("a worker draws on a canvas of the page", async () => {
  const { action } = setup();
  const canvas = document.body.appendChild(document.createElement("canvas"));
  onTestFinished(() => canvas.remove());
  const job = new Job(canvas.transferControlToOffscreen());
  await expect(action("paintRed")(job)).rejects.toMatchObject(coded("ERR_UNENCODABLE", "transfer: true"));
  await action("paintRed", { transfer: true })(job);
  await until(() => `${colourOf(canvas)}` === `${RED}`);
});

test("an element is refused, and its place is named", async () => {
  await expect(setup().call("echo", document.body)).rejects.toMatchObject(coded("ERR_NOT_IN_CATALOG", "event.value"));
});

test("shared memory, which this page may not post, fails only its own task in either direction", async () => {
  const { action, step, warm, wire, crashes } = setup();
  await warm();
  const shared = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer;
  for (const faulty of [() => step("returnShared"), () => action("step")(new Job(["pass"]), wire, shared)]) {
    const tasks = range(21).map((n) => (n === 10 ? faulty() : step("returnDate")));
    expect(await fates(tasks)).toEqual([...allOk(10), "ERR_UNENCODABLE", ...allOk(10)]);
  }
  expect(crashes).toEqual([]);
});

test("a value that a worker cannot read fails only its own task", async () => {
  const { action, step, warm, wire } = setup();
  await warm();
  const windowOnly = await RTCPeerConnection.generateCertificate({ name: "ECDSA", namedCurve: "P-256" } as any);
  const tasks = range(21).map((n) => action("step")(new Job(["pass"]), wire, n === 10 ? windowOnly : 0));
  const outcomes = await fates([...tasks, step("pass")]);
  expect(outcomes).toEqual([...allOk(10), "ERR_OUTCOME_UNKNOWN", ...allOk(11)]);
});
