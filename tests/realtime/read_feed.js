// Prints the GTFS-realtime feed on standard input as JSON, as the standard's own bindings read it.
const { readFileSync } = require("fs");
const { FeedMessage } = require("gtfs-realtime-bindings").transit_realtime;

const feed = FeedMessage.decode(readFileSync(0));
console.log(JSON.stringify(FeedMessage.toObject(feed, { longs: Number, enums: String, arrays: true })));
