import type { Catalog } from "../../../catalog/catalog.js";
import { type CatalogEntry, isLayout } from "../../../catalog/codec.js";
import { ByteWriter } from "../../../catalog/packet/byte-writer.js";
import { Packet } from "../../../catalog/packet/packet.js";
import { TextCodec } from "../../../catalog/text/text-codec.js";
import { ANY, ROOT } from "../../../core/keys.js";
import { isRecord } from "../../../support/json.js";
import { quote } from "../../../support/printable.js";
import { headline } from "../../explain/explain.js";
import { isClassId } from "../../lineage.js";
import { idName } from "../../names.js";
import { messageOf } from "../../text.js";
import { requireEvents, type Setup } from "../setup.js";
import { isJson, jsonOf, partsOf, UsageError, unquoted } from "../syntax.js";
import type { Command } from "./commands.js";

/** Makes an instance of a catalog class from typed JSON. No constructor and no setter runs. */
function eventOf({ catalog, naming }: Setup, name: string, json: string | undefined): object {
  const data = jsonOf(json ?? "{}");
  const hasCodec = catalog.named(name)?.codec !== undefined;
  if (!hasCodec && !isRecord(data)) throw new UsageError('The fields must be a JSON object, such as {"x": 1}.');
  const fields = hasCodec ? { $data: data } : (data as object);
  const mark = ["$class", "$error", "$name", "$ref"].find((each) => Object.hasOwn(fields, each));
  if (mark) throw new UsageError(`The event cannot have ${mark}. For a field of that name, write $${mark}.`);
  const badData = (fieldPath: string, why: string): Error => new UsageError(`Cannot read ${fieldPath}: ${why}.`);
  const codec = new TextCodec(catalog, { names: naming, badData });
  try {
    const event = codec.decode({ json: { ...fields, $class: name } }, "event") as object;
    checkLayout(event, catalog);
    return event;
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

/** If the class has a layout, checks the fields against it, since actions rely on those fields having their types. */
function checkLayout(event: object, catalog: Catalog): void {
  const entry = catalog.find(event) as CatalogEntry;
  const layout = catalog.layoutOf(entry);
  if (isLayout(layout)) new Packet(entry, layout).write(event, new ByteWriter());
}

export const publish: Command = {
  usage: "publish <class> [id] [json]",
  help: "Sends an event of the catalog, to the ID of this folder unless another is given",
  maxWords: 3,
  async run(words, { client, folders }) {
    const { setup, liveTrace, output } = client;
    const [first, ...others] = words.map(({ typed }) => typed);
    requireEvents(setup);
    if (first === undefined) throw new UsageError("The class is missing.");
    // The class and the ID may also be written as a path, such as /Click/window.
    const [typedName = "", ...way] = partsOf(first).filter(Boolean);
    const name = unquoted(typedName);
    const entry = setup.catalog.named(name);
    if (!entry)
      throw new UsageError(`The catalog has no class ${quote(name)}. It has ${setup.catalog.names().join(", ")}.`);
    // A codec's data may be any JSON, such as a number. If no word is an object or an array, it is the last word.
    const jsonAt = entry.codec && !others.some(isJson) ? others.length - 1 : others.findIndex(isJson);
    const typedIds = [...way.slice(-1), ...others.filter((_, index) => index !== jsonAt)];
    if (typedIds.length > 1) throw new UsageError('Give one ID, and the fields as a JSON object, such as {"x": 1}.');
    const id = typedIds[0] === undefined ? (client.folder.id ?? ROOT) : folders.idOf(typedIds[0]);
    if (id === ANY || isClassId(id))
      throw new UsageError(`Nothing can be published to ${idName(id)}. Give a single ID.`);
    const event = eventOf(setup, name, others[jsonAt]);
    // The errors and rejections of a publishAsync go to its caller alone.
    const settled = liveTrace.follow(() => setup.bus.publishAsync(event, id));
    if (liveTrace.lastPublished) output.say(headline(setup.bus, liveTrace.lastPublished));
    await settled;
  },
  completions: (before, _typed, { client, folders }) =>
    before === 0 ? client.setup.catalog.names() : folders.allIds(),
};
