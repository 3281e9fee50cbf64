import { report } from "../support/cell.js";
import { mainThread, timeBursts } from "./bursts.js";
import { onPiscina, onPool } from "./node-ways.js";

const ways = { "Main thread": mainThread, piscina: onPiscina, Pool: onPool };
report(await timeBursts(ways, JSON.parse(process.argv[2] ?? "")));
