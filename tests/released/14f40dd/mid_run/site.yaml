# A site. Its places and zones are in metres of the map. An edit of the map keeps the fit.
format: 2
map: hall.yaml
zones:
- x: [9.0, 11.4]
  y: [5.0, 7.8]
  speed: 0.4
stations:
  inbound: {x: 0.15, y: 6.3, yaw: 3.142}
  shelf: {x: 5.3, y: 4.4}
  packing: {x: 10.9, y: 1.7, yaw: 0.0}
chargers:
- {x: 1.3, y: 0.55, yaw: -1.571}
parking:
- {x: 4.2, y: 1.05}
fit:
  origin: [-0.4, 0.1, 0.0]
  columns: [0.525, 1.325, 2.125, 2.925, 3.725, 4.525, 5.325, 6.125, 6.925, 7.725,
    8.525, 9.475, 10.275, 11.075]
  rows: [7.275, 6.475, 5.675, 4.3, 3.5, 2.125, 1.325, 0.525]
