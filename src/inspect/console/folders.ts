// A bus as folders: /Class/ID, and below an ID those that its routes lead to. Command folders are beside the classes.

import { quote } from "../../catalog/faults.js";
import type { BusId } from "../../core/keys.js";
import { registeredOn, routeKind, targetOf } from "../../core/seam.js";
import { Hops } from "../graph/hops.js";
import { type ClassTree, finish, outlining, type Survey, surveying, treeOf } from "../graph/outline.js";
import { linksOf, type Place, type Section } from "../graph/places.js";
import { textOf, toText, twigOfClass } from "../graph/text.js";
import { distinct, FOLD } from "../grouping.js";
import { lineageOf } from "../lineage.js";
import { idName, typeName } from "../names.js";
import type { Setup } from "./setup.js";
import { isQuoted, partsOf, UsageError, unquoted } from "./syntax.js";
import { checkNotThing, isThing, literalId, literalSpelling, Spellings } from "./typed-names.js";

export interface Folder {
  readonly parent?: Folder;
  /** As it is typed, such as `/Click/window`. It is empty at the top. */
  readonly path: string;
  /** The class, in the folder of one and below. */
  readonly prototype?: object;
  readonly id?: BusId;
}

export const TOP: Folder = { path: "" };

const NOTHING = "No EventAction is registered here.";

/** The folders as they are now. It serves one command, and reads no more of the bus than that needs. */
export class Folders {
  readonly #setup: Setup;
  #survey: Survey | undefined;
  #classes: Spellings<object> | undefined;
  #ids: { all: Set<BusId>; things: Spellings<object | symbol> } | undefined;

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

  /** The folders in `folder`, and then its commands or its EventActions. */
  list(folder: Folder): string[] {
    const commands = this.#commandPaths(folder).filter((path) => !path.includes("/"));
    const lines = [...this.foldersIn(folder).map((name) => `${name}/`), ...commands];
    const tree = folder.id === undefined ? undefined : this.#outline(folder);
    const actions = (tree && twigOfClass(tree).children[0]?.children) ?? [];
    const all = [...lines, ...actions.map(({ parts }) => textOf(parts))];
    return all.length ? all : [NOTHING];
  }

  tree(folder: Folder): string {
    if (!folder.parent) return toText(finish(outlining(this.#surveyed(), FOLD)));
    if (!folder.prototype) return this.#commandPaths(folder).join("\n");
    const tree = this.#outline(folder);
    return tree ? toText({ classes: [tree], problems: [] }) : NOTHING;
  }

  /** The ID that a word means: one that the bus or `ids` has, or else the string or the number that it spells. */
  idOf(typed: string): BusId {
    const known = this.#findId(typed, this.#knownIds().all);
    if (known !== undefined) return known;
    checkNotThing(typed);
    return (isQuoted(typed) ? undefined : this.#named(typed)) ?? literalId(typed);
  }

  /** The spelling of every ID of the bus. */
  allIds(): string[] {
    return Array.from(this.#knownIds().all, (id) => this.spell(id));
  }

  spell(id: BusId): string {
    return (isThing(id) ? this.#knownIds().things.of(id) : undefined) ?? literalSpelling(id);
  }

  #enter(parent: Folder, typed: string, anyId: boolean): Folder {
    const inside = (name: string): Folder => ({ parent, path: `${parent.path}/${name}` });
    if (parent.prototype) {
      const id = this.#findId(typed, new Set(this.#idsIn(parent))) ?? (anyId ? this.idOf(typed) : undefined);
      if (id !== undefined) return { ...inside(this.spell(id)), prototype: parent.prototype, id };
    } else {
      const name = unquoted(typed);
      if (this.#commandFolders(parent).includes(name)) return inside(name);
      const prototype = parent.parent ? undefined : this.#classSpellings().find(name);
      if (prototype) return { ...inside(this.#classSpellings().of(prototype) as string), prototype };
    }
    throw new UsageError(`There is no folder ${isQuoted(typed) ? typed : quote(typed)} in ${parent.path || "/"}.`);
  }

  /** An exact spelling comes first. Failing that, `7` may mean "7", and a name in quotes an object. */
  #findId(typed: string, among: ReadonlySet<BusId>): BusId | undefined {
    const literal = literalId(typed);
    const text = unquoted(typed);
    const isMeant = isQuoted(typed) || literalSpelling(literal) === typed;
    if (isMeant && among.has(literal)) return literal;
    const thing = this.#knownIds().things.find(text, (each) => among.has(each));
    return thing ?? [text, this.#named(text)].find((id) => id !== undefined && among.has(id));
  }

  #named(name: string): BusId | undefined {
    try {
      return this.#setup.codec.naming.find(name);
    } catch {
      return undefined;
    }
  }

  #idsIn(folder: Folder): BusId[] {
    if (folder.id === undefined) return [...(this.#sectionOf(folder)?.places.keys() ?? [])];
    const place = this.#placeOf(folder);
    return place ? distinct(linksOf(place).map(({ id }) => id)) : [];
  }

  #outline(folder: Folder): ClassTree | undefined {
    const place = this.#placeOf(folder);
    const section = this.#sectionOf(folder);
    if (!section || (folder.id !== undefined && !place)) return undefined;
    return treeOf(this.#surveyed(), section, FOLD, place);
  }

  #placeOf(folder: Folder): Place | undefined {
    return folder.id === undefined ? undefined : this.#sectionOf(folder)?.places.get(folder.id);
  }

  /** That of the folder's class, or of the nearest superclass that has something for the folder. */
  #sectionOf({ prototype, id }: Folder): Section | undefined {
    return lineageOf(prototype as object)
      .map((each) => this.#surveyed().sections.find((section) => section.prototype === each))
      .find((section) => section && (id === undefined || section.places.has(id)));
  }

  #surveyed(): Survey {
    this.#survey ??= finish(surveying(this.#setup.bus, new Hops()));
    return this.#survey;
  }

  /** A class of the catalog goes by its name there, which a minifier leaves alone. */
  #classSpellings(): Spellings<object> {
    if (this.#classes) return this.#classes;
    const { bus, codec, serials } = this.#setup;
    const names = new Map<object, string>();
    for (const { type } of registeredOn(bus)) names.set(type.prototype, typeName(type.prototype));
    for (const name of codec.catalog.names().reverse()) names.set(codec.catalog.named(name)?.type.prototype, name);
    const taken = new Set(this.#commandFolders(TOP));
    this.#classes = new Spellings(names.keys(), (each) => names.get(each) as string, serials, taken);
    return this.#classes;
  }

  #knownIds(): { all: Set<BusId>; things: Spellings<object | symbol> } {
    if (this.#ids) return this.#ids;
    const { bus, serials } = this.#setup;
    const all = new Set<BusId>();
    for (const stored of registeredOn(bus)) {
      all.add(stored.id);
      if (routeKind(bus, stored)) all.add(targetOf(stored));
    }
    const strings = [...all].filter((id) => !isThing(id)).map(literalSpelling);
    this.#ids = { all, things: new Spellings([...all].filter(isThing), idName, serials, new Set(strings)) };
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
