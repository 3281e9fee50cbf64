// Serves the same functions through the library that the script's URL names.

import { expose } from "comlink";
import { serve } from "eventfall/worker";
import workerpool from "workerpool";
import * as events from "../../workers/events.js";
import { sum, sumAsEvent, sumAsInstance } from "../../workers/sums.js";

const library: string = location.search.slice(1);
if (library === "comlink") expose({ sum, sumAsInstance });
else if (library === "workerpool") workerpool.worker({ sum, sumAsInstance });
else serve({ sum, sumAsInstance, sumAsEvent }, { events });
