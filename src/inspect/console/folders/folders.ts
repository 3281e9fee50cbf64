// Shows a bus as folders: /Class/ID, and inside an ID the IDs that its routes lead to. Folders of commands are at the
// top, beside the classes.

import type { BusId } from "../../../core/keys.js";
import { eachKey } from "../../../core/seam.js";
import type { StoredAction } from "../../../core/types.js";
import { quote } from "../../../support/printable.js";
import { TracedHops } from "../../graph/hops.js";
import { type ClassTree, finish, outlining, treeOf } from "../../graph/outline.js";
import { findStations, linksOf, type Section } from "../../graph/stations.js";
import { classItem, partsText, toText } from "../../graph/text.js";
import { distinct, FOLD } from "../../grouping.js";
import { lineageOf } from "../../lineage.js";
import { idName, typeName } from "../../names.js";
import { countText } from "../../text.js";
import type { Setup } from "../setup.js";
import { isQuoted, partsOf, UsageError, unquoted } from "../syntax.js";
import { idsUnder, MAX_DRAWN, selectClass, selectReachable } from "./selection.js";
import { checkNotReference, isReference, literalId, literalSpelling, Spellings } from "./typed-names.js";

export interface Folder {
  readonly parent?: Folder;
  /** As it is typed, such as `/Click/window`. It is empty at the top. */
  readonly path: string;
  /** The prototype of the class, in a class's folder and in the folders inside it. */
  readonly prototype?: object;
  readonly id?: BusId;
}

export const TOP: Folder = { path: "" };

const NOTHING = "No EventAction is registered here.";

function refuseListing(): never {
  throw new UsageError(
    `That would draw more than ${countText(MAX_DRAWN)} EventActions. Give a narrower path, such as /Class/id. ls lists the classes, and the IDs of one.`,
  );
}

/** The folders as they are now. A new one is made for each command, and reads only as much of the bus as that needs. */
export class Folders {
  readonly #setup: Setup;
  #classes: Spellings<object> | undefined;
  #ids: { all: Set<BusId>; references: Spellings<object | symbol> } | undefined;

  constructor(setup: Setup) {
    this.#setup = setup;
  }

  /** The folder that `path` leads to. With `anyId`, an ID need not have EventActions yet. */
  resolve(from: Folder, path: string, anyId = false): Folder {
    const parts = partsOf(path);
    let folder = parts.length > 1 && parts[0] === "" ? TOP : from;
    for (const part of parts) {
      if (part === "..") folder = folder.parent ?? TOP;
      else if (part !== "" && part !== ".") folder = this.#enter(folder, part, anyId);
    }
    return folder;
  }

  /** The names of the folders in `folder`. */
  foldersIn(folder: Folder): string[] {
    if (folder.prototype) return this.#idsIn(folder).map((id) => this.spell(id));
    return [...(folder.parent ? [] : this.#classSpellings().all().sort()), ...this.#commandFolders(folder)];
  }

  /** Whether `typed` is the name of a folder in `folder`. */
  has(folder: Folder, typed: string): boolean {
    return folder.prototype ? this.#idIn(folder, typed) !== undefined : this.foldersIn(folder).includes(typed);
  }

  /** The folders in `folder`, and then its commands or its EventActions. */
  list(folder: Folder): string[] {
    const commands = this.#commandPaths(folder).filter((path) => !path.includes("/"));
    const lines = [...this.foldersIn(folder).map((name) => `${name}/`), ...commands];
    const tree = folder.id === undefined ? undefined : this.#outline(folder, 1);
    const actions = (tree && classItem(tree).children[0]?.children) ?? [];
    const all = [...lines, ...actions.map(({ parts }) => partsText(parts))];
    return all.length ? all : [NOTHING];
  }

  tree(folder: Folder): string {
    const { bus } = this.#setup;
    if (!folder.parent && bus.count() > MAX_DRAWN) refuseListing();
    if (!folder.parent) return toText(finish(outlining(bus, new TracedHops(), FOLD)));
    if (!folder.prototype) return this.#commandPaths(folder).join("\n");
    const tree = this.#outline(folder, Infinity);
    return tree ? toText({ classes: [tree], problems: [] }) : NOTHING;
  }

  /** The ID that a word means: an ID on the bus or in the `ids` option, or else the string or number that it spells. */
  idOf(typed: string): BusId {
    const known = this.#findId(typed, this.#knownIds().all);
    if (known !== undefined) return known;
    checkNotReference(typed);
    return (isQuoted(typed) ? undefined : this.#named(typed)) ?? literalId(typed);
  }

  /** The spelling of every ID of the bus. */
  allIds(): string[] {
    return Array.from(this.#knownIds().all, (id) => this.spell(id));
  }

  spell(id: BusId): string {
    return (isReference(id) ? this.#knownIds().references.of(id) : undefined) ?? literalSpelling(id);
  }

  #enter(parent: Folder, typed: string, anyId: boolean): Folder {
    const inside = (name: string): Folder => ({ parent, path: `${parent.path}/${name}` });
    if (parent.prototype) {
      const id = this.#idIn(parent, typed) ?? (anyId ? this.idOf(typed) : undefined);
      if (id !== undefined) return { ...inside(this.spell(id)), prototype: parent.prototype, id };
    } else {
      const name = unquoted(typed);
      if (this.#commandFolders(parent).includes(name)) return inside(name);
      const prototype = parent.parent ? undefined : this.#classSpellings().find(name);
      if (prototype) return { ...inside(this.#classSpellings().of(prototype) as string), prototype };
    }
    throw new UsageError(`There is no folder ${isQuoted(typed) ? typed : quote(typed)} in ${parent.path || "/"}.`);
  }

  /**
   * An exact spelling wins. Otherwise `7` may mean the string "7", and a quoted name may mean an object with that name.
   */
  #findId(typed: string, among: ReadonlySet<BusId>): BusId | undefined {
    const literal = literalId(typed);
    const text = unquoted(typed);
    const isMeant = isQuoted(typed) || literalSpelling(literal) === typed;
    if (isMeant && among.has(literal)) return literal;
    const reference = this.#knownIds().references.find(text, (each) => among.has(each));
    return reference ?? [text, this.#named(text)].find((id) => id !== undefined && among.has(id));
  }

  #named(name: string): BusId | undefined {
    try {
      return this.#setup.naming.find(name);
    } catch {
      return undefined;
    }
  }

  /** Finds an ID in the folder of a class or of an ID, without building a graph. */
  #idIn({ prototype, id }: Folder, typed: string): BusId | undefined {
    return this.#findId(typed, idsUnder(this.#setup.bus, prototype as object, id));
  }

  #idsIn(folder: Folder): BusId[] {
    const { prototype, id } = folder;
    const selected = this.#select(folder, 1);
    // There are too many EventActions to build a graph. List the same IDs, though not in running order.
    if (!selected) return [...idsUnder(this.#setup.bus, prototype as object, id)];
    const stations = this.#sectionOf(folder, selected)?.stations;
    if (id === undefined) return [...(stations?.keys() ?? [])];
    const station = stations?.get(id);
    return station ? distinct(linksOf(station).map((link) => link.id)) : [];
  }

  /** The tree of a folder. For an ID's folder, only the first `maxHops` hops are complete. */
  #outline(folder: Folder, maxHops: number): ClassTree | undefined {
    const section = this.#sectionOf(folder, this.#select(folder, maxHops) ?? refuseListing());
    return section && treeOf(section, folder.id === undefined ? undefined : section.stations.get(folder.id));
  }

  #select({ prototype, id }: Folder, maxHops: number): StoredAction[] | undefined {
    const { bus } = this.#setup;
    return id === undefined
      ? selectClass(bus, prototype as object)
      : selectReachable(bus, prototype as object, id, maxHops);
  }

  /** The section of the folder's class, or else that of the nearest superclass with EventActions for the folder. */
  #sectionOf({ prototype, id }: Folder, selected: StoredAction[]): Section | undefined {
    const sections = finish(findStations(this.#setup.bus, new TracedHops(), selected));
    return lineageOf(prototype as object)
      .map((each) => sections.find((section) => section.prototype === each))
      .find((section) => section && (id === undefined || section.stations.has(id)));
  }

  /**
   * A class in the catalog is listed under its catalog name, which a minifier does not change. The bus has no index by
   * name, so this scans every EventAction. That takes about half a second for 500,000 of them.
   */
  #classSpellings(): Spellings<object> {
    if (this.#classes) return this.#classes;
    const { bus, catalog, serials } = this.#setup;
    const names = new Map<object, string>();
    eachKey(bus, undefined, ({ prototype }) => {
      if (!names.has(prototype)) names.set(prototype, typeName(prototype));
    });
    for (const name of catalog.names().reverse()) names.set(catalog.named(name)?.type.prototype, name);
    const taken = new Set(this.#commandFolders(TOP));
    this.#classes = new Spellings(names.keys(), (each) => names.get(each) as string, serials, taken);
    return this.#classes;
  }

  #knownIds(): { all: Set<BusId>; references: Spellings<object | symbol> } {
    if (this.#ids) return this.#ids;
    const { bus, serials } = this.#setup;
    const all = new Set<BusId>();
    eachKey(bus, undefined, (_type, id, target) => {
      all.add(id);
      if (target !== undefined) all.add(target);
    });
    const strings = [...all].filter((id) => !isReference(id)).map(literalSpelling);
    this.#ids = { all, references: new Spellings([...all].filter(isReference), idName, serials, new Set(strings)) };
    return this.#ids;
  }

  /** The paths from `folder` to the commands in and below it. */
  #commandPaths({ path, prototype }: Folder): string[] {
    const below = prototype ? [] : this.#setup.commandPaths.filter((each) => `/${each}`.startsWith(`${path}/`));
    return below.map((each) => each.slice(path.length));
  }

  #commandFolders(folder: Folder): string[] {
    return distinct(this.#commandPaths(folder).flatMap((path) => /^[^/]+(?=\/)/.exec(path)?.[0] ?? []));
  }
}
