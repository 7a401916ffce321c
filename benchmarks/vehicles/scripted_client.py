"""One scripted vehicle of version 3.0 on a broker, with the options of `vehicle.js`."""

import json
import sys
import time
from datetime import datetime, timezone
from itertools import count
from pathlib import Path
from queue import SimpleQueue

from paho.mqtt import client as mqtt
from scripted import ScriptedVehicle

_TICK = 0.05


def run(port: int, serial: str, track: str, start: tuple[float, float], **_: object) -> None:
    prefix, arrivals, numbers = f"vda5050/v3/acme/{serial}", SimpleQueue(), count()
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)

    def publish(topic: str, content: dict) -> None:
        stamp = datetime.now(timezone.utc).isoformat(timespec="milliseconds")[:-6] + "Z"
        header = {"headerId": next(numbers), "timestamp": stamp, "version": "3.0.0"}
        message = header | {"manufacturer": "acme", "serialNumber": serial} | content
        client.publish(f"{prefix}/{topic}", json.dumps(message), retain=topic == "connection")

    def on_connect(*_: object) -> None:
        client.subscribe([(f"{prefix}/order", 0), (f"{prefix}/instantActions", 0)])
        publish("connection", {"connectionState": "ONLINE"})

    vehicle = ScriptedVehicle(start, publish, "3.0.0")
    if Path(track).exists():
        vehicle.x, vehicle.y, loaded = map(float, Path(track).read_text().split()[-3:])
        vehicle.loaded = bool(loaded)
    client.on_connect, client.on_message = on_connect, lambda _, __, sent: arrivals.put(sent)
    client.connect_async("127.0.0.1", port)
    client.loop_start()
    with Path(track).open("a", buffering=1) as file:
        while True:
            while not arrivals.empty():
                sent = arrivals.get()
                vehicle.on_message(sent.topic.rpartition("/")[2], json.loads(sent.payload))
            vehicle.step(_TICK)
            print(time.time(), vehicle.x, vehicle.y, int(vehicle.loaded), file=file)
            time.sleep(_TICK)


run(**json.loads(sys.argv[1]))
