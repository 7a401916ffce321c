"use strict";

// One virtual vehicle of vda-5050-lib: node vehicle.js OPTIONS_AS_JSON
//
// Each change of its place or load is added to its `track`. After a kill it comes back where the
// track ends, with its load and with no order, as a real one would. Standard input takes changes
// to its state, one JSON object a line.

const fs = require("fs");
const readline = require("readline");
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const { port, serial, track, start, mapId, loss, battery, factsheet } = JSON.parse(process.argv[2]);
const lines = fs.existsSync(track) ? fs.readFileSync(track, "utf8").trim().split("\n") : [];
const [x, y, loaded] = lines.length ? lines.at(-1).split(" ").slice(1).map(Number) : [...start, 0];
const load = loaded ? { loadType: "EPAL" } : undefined;

class Body extends VirtualAgvAdapter {
  attach(context) {
    super.attach(context);
    this.vehicleState.currentLoad = load;
    this.controller.updatePartialState({ loads: load ? [load] : [] });
    if (factsheet) this.controller.updateFactsheet(factsheet);
  }

  _onTick(...times) {
    super._onTick(...times);
    const { position, currentLoad } = this.vehicleState;
    fs.appendFileSync(track, `${Date.now() / 1000} ${position.x} ${position.y} ${currentLoad ? 1 : 0}\n`);
  }
}

/** A share of its orders is lost, and as many come twice. */
class Controller extends AgvController {
  _processOrder(order) {
    const luck = Math.random(), copy = structuredClone(order);
    if (luck >= loss) super._processOrder(order);
    if (luck > 1 - loss) setTimeout(() => super._processOrder(copy), 100);
  }
}

const vehicle = new Controller(
  { manufacturer: "acme", serialNumber: serial },
  {
    interfaceName: "uagv",
    vdaVersion: "2.0.0",
    transport: { brokerUrl: `mqtt://127.0.0.1:${port}` },
    topicObjectValidation: { outbound: false },
  },
  { agvAdapterType: Body },
  {
    initialPosition: { mapId, x, y, theta: 0, lastNodeId: "" },
    initialBatteryCharge: battery,
    fullBatteryChargeTime: 0.01,
    tickRate: 20,
  },
);
vehicle.start().catch(() => process.exit(1));
readline.createInterface({ input: process.stdin })
  .on("line", (line) => vehicle.updatePartialState(JSON.parse(line), true))
  .on("close", () => process.exit(0));
